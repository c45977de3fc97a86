"""Text that stays text when a spreadsheet opens it."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_CONTROL_STARTS = ("\t", "\r", "\n")
# Signed amounts in any spelling, lists of them, and dashes: none can name a cell or function.
_HARMLESS = re.compile(
    r"[+-](?:[\d\s.,;%'\u2019$€£¥₹₩₽]|(?<=[\d.])[eE][+-]?(?=\d)|(?<=[\s,;$€£¥])[+-])*"
    r"(?:(?<=\d)\s?[A-Za-z]{1,3})?|-+"
)


def safe_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula.

    >>> safe_cell("=1+1"), safe_cell("-$500.00"), safe_cell("Paper call")
    ("'=1+1", '-$500.00', 'Paper call')
    """
    trimmed = text.strip()
    risky = text.startswith(_CONTROL_STARTS) or trimmed.startswith(_FORMULA_STARTS)
    return f"'{text}" if risky and trimmed and not _HARMLESS.fullmatch(trimmed) else text


def unguarded(text: str) -> str:
    """The inverse of `safe_cell`."""
    return text[1:].strip() if text[:1] == "'" and safe_cell(text[1:]) == text else text
