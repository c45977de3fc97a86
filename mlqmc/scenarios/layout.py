"""From the rows of a file to one table: its header, further tables below, and terms outside."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mlqmc.checks import InputError
from mlqmc.scenarios import header, headings, numerals, remarks, results
from mlqmc.scenarios.sheet import HEADER_WITHIN, Origin, Row, Table, check_size, is_empty
from mlqmc.scenarios.spelling import key

# A title or a note fills no more cells than this.
_SPARSE = 2
_MOST_OUTSIDE = 50
_MOST_TABLES = 10_000

# A heading, its cell, and the numbers of the rows that it speaks for.
Term = tuple[str, str, range]


def table_of(rows: Sequence[Row], origin: Origin, notes: Sequence[str] = ()) -> Table:
    first = header.find_header(rows)
    if first is None:
        raise InputError(
            f"no header was found in the first {HEADER_WITHIN} rows: the file must be CSV, TSV or "
            "a workbook, with columns such as option, spot, strike, rate, vol and maturity"
        )
    check_size(rows=len(rows) - first - 2)
    later = [i for i in range(first + 2, len(rows)) if header.is_later_header(rows[i])]
    starts, everywhere = [first, *later[:_MOST_TABLES]], range(rows[-1].number + 1)
    places: dict[tuple[str, int], int] = {}
    names, body, terms, above = list[str](), list[Row](), list[Term](), list(rows[:first])
    terms += [(*term, everywhere) for term in remarks.of_workbook(origin, rows[first])]
    for start, end in pairwise([*starts, len(rows)]):
        top, own = rows[start], list(rows[start + 1 : end])
        if own and header.fields_named(own[0].cells) and (both := header.two_lines(top, own[0])):
            top, own = both, own[1:]
        elif above and (both := header.two_lines(above[-1], top)):
            top, above = both, above[:-1]
        scope = everywhere if start == first else range(top.number, rows[end - 1].number + 1)
        terms += [(*term, scope) for term in remarks.terms_above(above)]
        above = []
        while end < len(rows) and own and _is_sparse(own[-1]):
            above.insert(0, own.pop())
        terms += [(*term, scope) for term in remarks.terms_beside(top, own)]
        terms += _notes_among(own)
        own_names, own = _rectangle(top, own, is_grid=origin.separator is None)
        if start == first:
            names, body = own_names, own
            places = {name: place for place, name in enumerate(_numbered(names))}
        else:
            body += _aligned(own_names, own, names, places)
        check_size(rows=len(body), cells=len(body) * len(names))
    if later:
        numbers = ", ".join(str(rows[start].number) for start in later[:5])
        more = " and others" * (len(later) > 5)
        notes = (*notes, f"The rows below row {numbers}{more} were read under the header there.")
        body = [replace(row, cells=_padded(row.cells, len(names))) for row in body]
    return _with_terms(Table(tuple(names), tuple(body), origin, tuple(notes)), terms)


def _is_sparse(row: Row) -> bool:
    return len(row.cells) - row.cells.count("") <= _SPARSE


def _padded(cells: tuple[str, ...], width: int) -> tuple[str, ...]:
    return cells + ("",) * (width - len(cells))


def _notes_among(rows: Sequence[Row]) -> list[Term]:
    """A note speaks for the rows down to the next one. At the foot, it speaks for all."""
    places = [place for place, row in enumerate(rows) if _is_sparse(row)]
    last = max((place for place, row in enumerate(rows) if not _is_sparse(row)), default=0)
    terms = []
    for place, following in pairwise([*places, len(rows)]):
        low, high = (0, last) if place > last else (place, following - 1)
        scope = range(rows[low].number, rows[high].number + 1)
        if not _is_total(rows[place]):
            terms += [(*term, scope) for term in remarks.remark(rows[place])]
    return terms


def _is_total(row: Row) -> bool:
    return any("total" in cell.lower() for cell in row.cells)


def _rectangle(top: Row, rows: Sequence[Row], *, is_grid: bool) -> tuple[list[str], list[Row]]:
    """Rows of one length, without unused columns or the results of an earlier run."""
    longest = max((len(row.cells) for row in rows), default=0) if is_grid else 0
    names = [heading.strip() for heading in _padded(top.cells, longest)]
    width = len(names)
    check_size(cells=len(rows) * width)
    added, rows = results.without_results(top, rows)
    kept = [
        index
        for index, name in enumerate(names)
        if index not in added
        and (name or any(not is_empty(row.cells[index : index + 1]) for row in rows))
    ]
    lengths = Counter(len(row.cells) for row in rows)
    usual = min(lengths, key=lambda length: (-lengths[length], length), default=width)

    def fitted(row: Row) -> Row:
        cells, fault = _padded(row.cells, width), ""
        if not is_empty(cells[width:]) or len(cells) > max(width, usual):
            fault = (
                f"it has {len(cells)} cells and the header has {width}, which leaves "
                f"{numerals.quoted(','.join(cells[width:]))} over. A cell that holds the "
                "separator, as 1,250 may, needs quotes"
            )
        return Row(row.number, tuple(cells[index] for index in kept), fault)

    # The user's own column of prices stays, under a name that is not taken.
    renamed = [
        f"input {names[i]}" if names[i].lower() in results.RESULTS else names[i] for i in kept
    ]
    return renamed, [fitted(row) for row in rows]


def _numbered(names: Sequence[str]) -> list[tuple[str, int]]:
    """Headings that repeat are told apart by their order."""
    seen, numbered = Counter[str](), []
    for name in names:
        plain = key(name) + "%" * ("%" in name)
        seen[plain] += 1
        numbered.append((plain, seen[plain]))
    return numbered


def _aligned(
    own: Sequence[str], rows: Sequence[Row], names: list[str], places: dict[tuple[str, int], int]
) -> list[Row]:
    """The rows of a further table under the headings so far, to which its new ones are added."""
    sources = {}
    for index, name in enumerate(_numbered(own)):
        if name not in places:
            places[name] = len(names)
            names.append(own[index])
        sources[places[name]] = index
    check_size(cells=len(rows) * len(names))
    order = [sources.get(place) for place in range(len(names))]
    return [
        replace(row, cells=tuple("" if index is None else row.cells[index] for index in order))
        for row in rows
    ]


def _with_terms(table: Table, terms: Sequence[Term]) -> Table:
    """A column for each term, filled in where a row does not give that field itself."""
    columns: dict[str, list[Term]] = {}
    for term in terms:
        columns.setdefault(term[0], []).append(term)
    if len(columns) > _MOST_OUTSIDE:
        raise InputError("too many titles and notes speak of the contracts' terms: use columns")
    if not columns:
        return table
    check_size(cells=len(table.rows) * (len(table.headings) + len(columns)))
    fields = [headings.parse(name).field for name in table.headings]
    rivals = {
        name: [i for i, field in enumerate(fields) if field and field == headings.parse(name).field]
        for name in columns
    }

    def cell(row: Row, name: str) -> str:
        if _is_sparse(row) or any(row.cells[index].strip() for index in rivals[name]):
            return ""
        return next((text for _, text, scope in reversed(columns[name]) if row.number in scope), "")

    rows = tuple(
        replace(row, cells=(*row.cells, *(cell(row, name) for name in columns)))
        for row in table.rows
    )
    return replace(table, headings=(*table.headings, *columns), rows=rows, outside=len(columns))
