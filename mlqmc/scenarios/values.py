"""The value of one field, from the text of its cell."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from mlqmc.checks import InputError
from mlqmc.finance.fields import MONEY, RATE, YEARS, ChoiceField, ListField
from mlqmc.finance.models.correlation import CorrelationField
from mlqmc.finance.options.formula import TextField
from mlqmc.finance.options.terms import CONTINUOUS, FixingsField
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import dates, numerals, periods
from mlqmc.scenarios.cells import unguarded
from mlqmc.scenarios.headings import OF_SPOT, RELATIVE_FIELDS, RELATIVE_UNITS, unit_of
from mlqmc.scenarios.numerals import quoted
from mlqmc.scenarios.sheet import Column
from mlqmc.scenarios.spelling import key, keys
from mlqmc.scenarios.vocabulary import ANY_CURRENCY

_LONGEST_CELL = 2**21
# Outside these, a level in percent is more likely a fraction or a price.
_SHARES = 5, 500
_CURRENCY = re.compile(rf"[$€£¥]|^(?:{ANY_CURRENCY})|(?:{ANY_CURRENCY})$", re.IGNORECASE)
_BY_THE_YEAR = re.compile(r" ?(?:p\.? ?a\.?|per annum|/ ?y(?:ea)?r)$", re.IGNORECASE)
_BASIS_POINTS = re.compile(r" ?bps?$", re.IGNORECASE)
_COUNTED = re.compile(r"(?<=\d) ?(?:x|fixings?|obs|observations?|dates?)$", re.IGNORECASE)
CONTINUOUSLY = keys(f"{CONTINUOUS}, continuously, cont, kontinuierlich, stetig, continu, continuo")


class UnitError(InputError):
    """The cell could be read if its column were known to have this `unit`."""

    def __init__(self, cause: str, unit: str) -> None:
        super().__init__(cause)
        self.unit = unit


def read(text: str, column: Column, decimal: str | None) -> object:
    """A value for the library, whose classes check its range."""
    if len(text) > _LONGEST_CELL:
        raise InputError(f"the cell has over {_LONGEST_CELL:,} characters")
    field, text = FIELDS[column.field or ""], unguarded(text).replace("\r\n", "\n")
    if isinstance(field, TextField):
        return text
    if isinstance(field, ChoiceField):
        spelled = {
            key(name): value for value, label in field.choices.items() for name in (value, label)
        }
        return {**spelled, **field.other_spellings}.get(key(text), text)

    def entries(text: str) -> list[float]:
        items, mark = _split(text, decimal)
        return [number(item, column, mark) for item in items]

    if isinstance(field, ListField):
        return entries(text)
    if isinstance(field, FixingsField):
        return _fixings(text, decimal, entries)
    if isinstance(field, CorrelationField) and re.search(r"[;|\n\[]", text):
        return [entries(row) for row in re.split(r"[;|\n]|\] *,", text) if row.strip("[] \r")]
    return number(text, column, decimal)


def currency_of(text: str) -> str:
    """The sign or the code beside an amount, if it has one."""
    match = _CURRENCY.search(text) if len(text) < 100 else None
    return match[0].upper() if match else ""


def number(text: str, column: Column, decimal: str | None) -> float:
    unit, plain = unit_of(column.field), numerals.tidy(text)
    if unit is not MONEY and currency_of(plain):
        remedy = "a yield, such as 2%" if unit is RATE else "a plain number"
        raise InputError(f"{quoted(text)} is an amount of money, and this column takes {remedy}")
    if unit is MONEY and column.unit in RELATIVE_UNITS:
        return _share(text, decimal)
    if plain.endswith("%") and unit in (MONEY, YEARS):
        cause = f"{quoted(text)} is a percentage, and this column takes a plain number"
        raise UnitError(cause, OF_SPOT) if column.field in RELATIVE_FIELDS else InputError(cause)
    if unit is MONEY:
        return amount(text, decimal)
    if unit is YEARS:
        return _years(text, column, decimal)
    plain, in_points = _BASIS_POINTS.subn("", _BY_THE_YEAR.sub("", plain))
    if in_points and (unit is not RATE or plain.endswith("%")):
        raise InputError(f"{quoted(text)} is not a number: only a rate may be in basis points")
    in_points = in_points or column.unit == "bp"
    # Only money, days and basis points run into thousands, so elsewhere 1.250 has one meaning.
    value = numerals.number(plain, decimal if "," in plain or in_points else ".")
    if plain.endswith("%"):
        return float(value)
    return float(numerals.scaled(value, -4)) if in_points else _fraction(text, value, column)


def amount(text: str, decimal: str | None) -> float:
    plain = numerals.tidy(text)
    bare = _CURRENCY.sub("", plain).strip() if currency_of(plain).isalpha() else text
    return float(numerals.number(bare, decimal))


def _share(text: str, decimal: str | None) -> float:
    """A level under a heading in percent."""
    value = numerals.number(text, decimal if "," in text else ".")
    if "%" in text:
        return float(value)
    if currency_of(text) or not _SHARES[0] < float(value) < _SHARES[1]:
        raise InputError(
            f"{quoted(text)} is ambiguous under a heading in percent. Write it with a percent sign"
        )
    return float(numerals.scaled(value, -2))


def _fraction(text: str, value: Decimal, column: Column) -> float:
    """A number that has no percent sign of its own."""
    unit, size = unit_of(column.field), abs(float(value))
    if column.unit == "%":
        doubtful = 0 < size < unit.smallest
    else:
        doubtful = size > unit.largest or 0 < size >= column.doubtful_from
    if doubtful:
        shown, hundredfold = (f"{times * float(value):.12g}" for times in (1, 100))
        cause = (
            f"{quoted(text)} is ambiguous: it could mean {shown}% or {hundredfold}%. "
            "Write it with a percent sign"
        )
        raise InputError(cause) if column.unit == "%" else UnitError(cause, "%")
    return float(numerals.scaled(value, -2) if column.unit == "%" else value)


def _years(text: str, column: Column, decimal: str | None) -> float:
    if (years := periods.tenor(text, decimal)) is not None:
        return years
    if not numerals.readings(text) and not text.startswith("="):
        if dates.looks_like_date(text):
            raise InputError(f"{quoted(text)} is a date, and this takes a time, such as 0.5 or 6M")
        raise InputError(f"{quoted(text)} is not a number of years, or a time such as 6M or 90D")
    value = numerals.number(text, decimal if "," in text or column.unit == "days" else ".")
    if column.unit in periods.YEARS_IN and abs(float(value)) < 10**9:
        return float(Fraction(value) * periods.YEARS_IN[column.unit])
    return float(value)


def _split(text: str, decimal: str | None) -> tuple[list[str], str | None]:
    """The entries of a list, and their decimal mark. No-break spaces only group thousands."""
    text = text.strip("[](){} \r\n")
    for separator in (r"[;|] *[\r\n]*|,?[\r\n]+", r", +", r"[ \t]+"):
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
    if key(text) in CONTINUOUSLY:
        return None
    text = _COUNTED.sub("", text)
    if numerals.is_ambiguous(text):
        value = numerals.number(text, decimal)
        return int(value) if value == int(value) else [float(value)]
    if text[0].isalpha():
        raise InputError(
            f"{quoted(text)} is not a count, a list of times or dates, a frequency such as "
            "monthly, or 'continuous'"
        )
    if re.fullmatch(r"\d{1,2}\s\d{3}", text):
        return int(numerals.number(text, decimal))
    times = entries(text)
    is_count = len(times) == 1 and times[0].is_integer() and numerals.readings(text)
    return int(times[0]) if is_count else times
