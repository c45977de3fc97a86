"""Text that stays text when a spreadsheet opens it."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_CONTROL_STARTS = ("\t", "\r", "\n")
# Signed numbers in any spelling, lists of them, and a lone dash: none can name a cell or function.
_HARMLESS = re.compile(r"[+-](?:[\d\s.,;%'\u2019]|(?<=[\d.])[eE][+-]?(?=\d)|(?<=[\s,;])[+-])*")


def safe_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula.

    >>> safe_cell("=1+1"), safe_cell("-0.5"), safe_cell("Paper call")
    ("'=1+1", '-0.5', 'Paper call')
    """
    trimmed = text.strip()
    risky = text.startswith(_CONTROL_STARTS) or trimmed.startswith(_FORMULA_STARTS)
    return f"'{text}" if risky and trimmed and not _HARMLESS.fullmatch(trimmed) else text
