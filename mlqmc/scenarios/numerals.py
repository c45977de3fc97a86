"""Numbers as people write them. One that could be read in two ways is refused."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from mlqmc.checks import InputError

_LONGEST = 80
_PARTS = re.compile(
    r"([+-]?)([$€£¥]?) ?([\d.,' ]*?[\d.,])(e[+-]?\d{1,3})? ?([%$€£¥]?)", re.ASCII | re.IGNORECASE
)
# The whole part may be grouped in threes, or as in India.
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}' ])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u2019": "'", "\0": None, "\u200b": None})


def tidy(text: str) -> str:
    """The text with plain digits, signs and spaces."""
    if not text.isascii():
        # NFKC alone would turn 10² into 102.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c)
            for c in unicodedata.normalize("NFC", text)
        )
    return text.translate(_TYPOGRAPHY).strip()


def scaled(value: Decimal, places: int) -> Decimal:
    """Times a power of ten, exactly. Decimal's arithmetic rounds as the host program has set."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, exponent + places)) if isinstance(exponent, int) else value


def readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark with which the text is a number."""
    parts = _PARTS.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    if parts is None or not parts[3].strip(".,' "):
        return {}
    sign, _, digits, exponent, suffix = parts.groups("")
    values = {}
    for mark, pattern in _DIGITS.items():
        match = pattern.fullmatch(digits)
        # Nobody groups the digits of a percentage or before an exponent.
        if match and not (match[2] and (exponent or suffix == "%")):
            whole = re.sub(r"\D", "", match[1])
            value = Decimal(f"{sign}{whole or 0}.{match[3] or 0}{exponent}")
            values[mark] = scaled(value, -2) if suffix == "%" else value
    return values


def sizes(text: str) -> list[float]:
    """The absolute value of each reading."""
    return [abs(float(value)) for value in readings(text).values()]


def is_ambiguous(text: str) -> bool:
    return len(set(readings(text).values())) > 1


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show, unless they show both or neither."""
    shown = {mark for values in map(readings, texts) if len(values) == 1 for mark in values}
    return shown.pop() if len(shown) == 1 else None


def number(text: str, decimal: str | None) -> Decimal:
    """`decimal` settles a number such as 1,250. Any other is read by itself."""
    values = readings(text)
    if not values and text.startswith("="):
        raise InputError(
            f"{quoted(text)} is not a number, but a formula with no saved result: open the file in "
            "a spreadsheet, recalculate it and save it, or type the value"
        )
    if not values:
        raise InputError(f"{quoted(text)} is not a number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if decimal is None:
        small, large = sorted(map(float, values.values()), key=abs)
        raise InputError(
            f"{quoted(text)} is ambiguous: the file's other numbers do not show whether the "
            f"{'comma' if ',' in text else 'point'} marks decimals or thousands. "
            f"Write {large:.0f} or {small:.4f}"
        )
    return values[decimal]


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else f"{text[:37]}...")
