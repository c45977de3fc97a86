"""The value of one field, from the text of its cell."""

import re
from collections.abc import Callable
from decimal import Decimal

from mlqmc.checks import InputError
from mlqmc.finance.fields import MONEY, YEARS, ChoiceField, ListField
from mlqmc.finance.models import MODELS
from mlqmc.finance.models.correlation import CorrelationField
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.formula import TextField
from mlqmc.finance.options.terms import CONTINUOUS, FixingsField
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import numerals
from mlqmc.scenarios.columns import key, unit_of
from mlqmc.scenarios.numerals import quoted
from mlqmc.scenarios.sheet import Column

# For each field that holds a word: its value, from the `key` of any of its spellings.
WORDS = {
    "option": {key(name): name for name in OPTIONS} | {"vanilla": "european"},
    "model": {key(name): name for name in MODELS} | {"bs": "black-scholes"},
    **{
        name: {
            key(text): value for value, label in field.choices.items() for text in (value, label)
        }
        | dict(field.other_spellings)
        for name, field in FIELDS.items()
        if isinstance(field, ChoiceField)
    },
}
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b")
_LONGEST_CELL = 2**21


def read(text: str, column: Column, decimal: str | None) -> object:
    """A value for the library, whose classes check its range."""
    field = column.field or ""
    if len(text) > _LONGEST_CELL:
        raise InputError(f"the cell has over {_LONGEST_CELL:,} characters")
    if isinstance(FIELDS.get(field), TextField):
        return text
    if field in WORDS:
        return WORDS[field].get(key(text), numerals.tidy(text).casefold().removesuffix("."))

    def entries(text: str) -> list[float]:
        items, mark = _split(text, decimal)
        return [_number(item, column, mark) for item in items]

    if isinstance(FIELDS[field], ListField):
        return entries(text)
    if isinstance(FIELDS[field], FixingsField):
        return _fixings(text, decimal, entries)
    if isinstance(FIELDS[field], CorrelationField) and re.search(r"[;|\n\[]", text):
        return [entries(row) for row in re.split(r"[;|\n]|\] *,", text) if row.strip("[] \r")]
    return _number(text, column, decimal)


def _number(text: str, column: Column, decimal: str | None) -> float:
    unit, percent = unit_of(column.field), numerals.tidy(text).endswith("%")
    if unit is YEARS and _DATE.match(text) and not numerals.readings(text):
        raise InputError(f"{quoted(text)} is a date: give the time from today in years, as 0.5")
    if percent and unit in (MONEY, YEARS):
        raise InputError(f"{quoted(text)} is a percentage, and this column takes a plain number")
    # Only money runs into thousands, so elsewhere 1.250 has one meaning.
    value = numerals.number(text, "." if unit is not MONEY and "," not in text else decimal)
    if percent:
        return float(value)
    smallest = Decimal(str(unit.smallest))
    if 0 < abs(value) < smallest if column.in_percent else abs(value) > Decimal(str(unit.largest)):
        shown, hundredfold = (f"{float(x):.12g}" for x in (value, 100 * value))
        raise InputError(
            f"{quoted(text)} is ambiguous: it could mean {shown}% or {hundredfold}%. "
            "Write it with a percent sign"
        )
    return float(value.scaleb(-2) if column.in_percent else value)


def _split(text: str, decimal: str | None) -> tuple[list[str], str | None]:
    """The entries of a list, and their decimal mark. No-break spaces only group thousands."""
    text = text.strip("[](){} \r\n")
    for separator in (r"[;|\n]", r", +", r"[ \t]+"):
        if re.search(separator, text):
            items = [item.strip() for item in re.split(separator, text.rstrip(",;|"))]
            return items, numerals.decimal_mark(items) or decimal
    if "," not in text or (decimal == "," and "," in numerals.readings(text)):
        return [text] if text else [], decimal
    if decimal is None and re.fullmatch(r"[+-]?\d+,\d+", text):
        raise InputError(
            f"{quoted(text)} is ambiguous: it could be one number or two. Put semicolons between "
            "numbers, and use a decimal point"
        )
    return text.rstrip(",").split(","), "."


def _fixings(text: str, decimal: str | None, entries: Callable[[str], list[float]]) -> object:
    """None for continuous, a whole number for a count, and otherwise times in years."""
    if key(text) == CONTINUOUS:
        return None
    if numerals.is_ambiguous(text):
        value = numerals.number(text, decimal)
        return int(value) if value == int(value) else [float(value)]
    if text[0].isalpha():
        raise InputError(f"{quoted(text)} is not a count, a list of times in years or 'continuous'")
    if re.fullmatch(r"\d{1,2}\s\d{3}", text):
        return int(numerals.number(text, decimal))
    times = entries(text)
    is_count = len(times) == 1 and times[0].is_integer() and numerals.readings(text)
    return int(times[0]) if is_count else times
