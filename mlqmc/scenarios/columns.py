"""Which field each column holds, from its heading."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from mlqmc.checks import InputError
from mlqmc.finance.fields import MONEY, PLAIN, YEARS, Unit
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios.numerals import readings
from mlqmc.scenarios.sheet import Column, Row

HEADINGS = ("option", "model", *FIELDS)
RESULTS = ("price", "error", "converged", "message")

# These head a column of options, of calls and puts, or of neither. Its cells show which.
_VAGUE = frozenset({"type", "optiontype", "product", "instrument", "payoff", "side"})
_PERCENT = frozenset({"%", "percent", "pct"})
_PLAIN_UNITS = frozenset({"", "y", "yr", "yrs", "year", "years", "annual", "decimal"})
_OTHER_UNITS = "days|weeks|months|bps?"
_WITH_UNIT = re.compile(
    rf"(.+?)(?:[(\[](?:in )?(.*)[)\]]|(?:[ _]in)?[ _]?(%)|"
    rf"(?:[ _]in)?[ _](pct|percent|years|yrs|{_OTHER_UNITS}))"
)
_LONGEST_HEADING = 60
_FEWEST_FIELDS = 3


def key(text: str) -> str:
    """A word without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


_FIELD_OF = {
    **{key(other): name for name, field in FIELDS.items() for other in field.other_names},
    **{key(name): name for name in HEADINGS},
    # Only a row's model shows whether this is one yield or a basket's list: see `for_basket`.
    "dividends": "dividend",
}


def unit_of(field: str | None) -> Unit:
    return FIELDS[field].unit if field in FIELDS else PLAIN


def find_header(rows: Iterable[Sequence[str]]) -> tuple[int, int] | None:
    """The number of fields that the likeliest header names, and its position."""
    counts = [len({_split(cell)[0] for cell in cells[:1000]} - {None}) for cells in rows]
    most = max(counts, default=0)
    return (most, counts.index(most)) if most >= _FEWEST_FIELDS else None


def identify(headings: Sequence[str], rows: Sequence[Row]) -> tuple[Column, ...]:
    named = [_split(heading) for heading in headings]
    usable = {field for field, unit in named if field and _is_known(field, unit)}
    maturities, columns = sum(field == "maturity" for field, _ in named), []
    for index, (heading, (field, unit)) in enumerate(zip(headings, named, strict=True)):
        if field and not _is_known(field, unit):
            if field not in usable:
                raise InputError(
                    f"column {heading!r} has a unit that is not understood: give times in years, "
                    f"and rates as 0.04 or 4%, under the heading {field!r}"
                )
            field = None
        elif field in ("theta", "rho") and not usable & {"v0", "kappa", "xi"}:
            field = None  # Greeks, which many sheets carry, and not Heston's parameters.
        elif field == "payoff" and any("formula" in map(key, row.cells) for row in rows):
            pass  # Without a formula in the file, this heading is as vague as the next.
        elif key(heading) in _VAGUE:
            field = _field_of_cells({key(row.cells[index]) for row in rows})
            if field == "option" and field in usable:
                field = None  # "European" beside "asian" is the style of exercise.
        elif field == "maturity" and maturities > 1:
            # A column of expiry dates often stands beside the one in years.
            field = field if any(readings(row.cells[index]) for row in rows) else None
        columns.append(Column(heading, field, field is not None and unit in _PERCENT))
    present = {column.field for column in columns}
    if missing := [field for field in ("option", "maturity", "rate") if field not in present]:
        hint = f" (an option is one of {', '.join(OPTIONS)})" if "option" in missing else ""
        raise InputError(f"the header has no column for {', '.join(missing)}{hint}")
    return tuple(columns)


def for_basket(column: Column) -> Column:
    """The column as a basket's row reads it."""
    plural = column.field == "dividend" and key(column.heading).startswith("dividends")
    return Column(column.heading, "dividends", column.in_percent) if plural else column


def near_misses(columns: Sequence[Column]) -> list[str]:
    """A note for each unread column that looks like a missing one, whose default would be used."""
    present = {column.field for column in columns}
    absent = [name for name, field in _FIELD_OF.items() if field not in present and len(name) > 3]
    return [
        f"Column {column.heading!r} was not read. If it holds the {_FIELD_OF[name]}, rename it."
        for column in columns[:1000]
        if column.field is None and key(column.heading) not in _FIELD_OF
        for name in difflib.get_close_matches(key(column.heading), absent, n=1, cutoff=0.8)
    ]


def _split(heading: str) -> tuple[str | None, str]:
    """The field that a heading names, and its unit."""
    if len(heading := heading.strip()) > _LONGEST_HEADING:
        return None, ""
    heading = unicodedata.normalize("NFKC", heading).casefold()
    match = _WITH_UNIT.fullmatch(heading)
    if match and (field := _FIELD_OF.get(key(match[1]))):
        unit = match[2] or match[3] or match[4] or ""
        # "Strike (K)" gives a second name, and no unit.
        return field, "" if _FIELD_OF.get(key(unit)) == field else unit.strip()
    return _FIELD_OF.get(key(heading)), "%" if "%" in heading else ""


def _is_known(field: str, unit: str) -> bool:
    if unit_of(field) is MONEY:
        return re.fullmatch(r"(?!pct|bps)[a-z]{3}|[$€£¥]|", unit) is not None
    return unit in _PLAIN_UNITS or (unit in _PERCENT and unit_of(field) is not YEARS)


def _field_of_cells(words: set[str]) -> str | None:
    if words & set(map(key, OPTIONS)):
        return "option"
    return "kind" if words & {"call", "put", "c", "p"} else None
