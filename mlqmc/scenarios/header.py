"""Which rows are headers."""

from collections.abc import Sequence
from itertools import zip_longest

from mlqmc.scenarios import headings, phrases, suspects, vocabulary
from mlqmc.scenarios.sheet import HEADER_WITHIN, Row
from mlqmc.scenarios.spelling import key

_FEWEST_FIELDS = 3
_FEWEST_CELLS = 5  # of a header that is known only by its shape
_WIDEST = 1000


def fields_named(cells: Sequence[str]) -> set[str]:
    """The fields that a row names, or none if it has too many numbers to be a header."""
    texts = [text for cell in cells[:_WIDEST] if (text := cell.strip())]
    numbers = sum(map(_is_number, texts))
    if 3 * numbers > len(texts):
        return set()
    found = {
        "option" if key(text) in vocabulary.PRODUCTS else headings.parse(text).field
        for text in texts
        if len(text) < 100
    }
    named = {field for field in found if field and field not in vocabulary.ROLES}
    return named if len(named) >= max(_FEWEST_FIELDS, 2 * numbers) else set()


def find_header(rows: Sequence[Row]) -> int | None:
    """The place of the first table's header. A block of market data above it is not one."""
    rows = rows[: HEADER_WITHIN + 1]
    named = [fields_named(row.cells) for row in rows[:HEADER_WITHIN]]
    if not any(named):
        return next((i for i in range(len(rows) - 1) if _has_shape(rows[i], rows[i + 1])), None)
    best = named.index(max(named, key=len))
    for place, fields in enumerate(named):
        if "strike" in fields or {"option", "maturity"} <= fields:
            below = rows[place + 1].cells if place + 1 < len(rows) else ()
            if place >= best or any(map(_is_number, below)):
                return place
    return best


def is_later_header(row: Row) -> bool:
    # Most rows are ruled out by their digits, which is quick.
    digits = sum(cell[:1].isdigit() for cell in row.cells)
    return digits < 3 and bool(fields_named(row.cells))


def two_lines(upper: Row, lower: Row) -> Row | None:
    """One header from two rows, if that is what they are: "Dividend" over "Yield"."""
    filled = [cell for cell in upper.cells if cell.strip()]
    if lower.number != upper.number + 1 or len(filled) < 2:
        return None
    if any(_is_number(cell) or _is_value(cell) for cell in (*upper.cells, *lower.cells)):
        return None
    pairs = zip_longest(upper.cells, lower.cells, fillvalue="")
    return Row(lower.number, tuple(_one_heading(*map(str.strip, pair)) for pair in pairs))


def _one_heading(upper: str, lower: str) -> str:
    if not upper or not lower or upper == lower:
        return lower or upper
    bracketed, field = f"{upper} ({lower.strip('()[]')})", headings.parse(upper).field
    if field and headings.units_in(lower) and headings.parse(bracketed).unit != headings.UNKNOWN:
        return bracketed
    if headings.parse(lower).field or not (field or suspects.by_heading(upper)):
        return lower
    return lower if suspects.is_ordinary(lower) and field == "option" else f"{upper} {lower}"


def _is_value(cell: str) -> bool:
    return phrases.parse(cell).is_term and not headings.parse(cell).field


def _has_shape(row: Row, below: Row) -> bool:
    """Words over numbers. The user can then say what the words mean."""
    texts = [cell for cell in row.cells if cell.strip()]
    is_words = len(texts) >= _FEWEST_CELLS and not any(map(_is_number, texts))
    return is_words and sum(map(_is_number, below.cells)) >= _FEWEST_CELLS - 1


def _is_number(cell: str) -> bool:
    return cell.lstrip("+-−$€£¥.,\"' ")[:1].isdigit()
