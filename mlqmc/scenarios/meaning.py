"""From a table to a sheet: what its columns, its numbers and its dates mean."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from mlqmc.checks import InputError
from mlqmc.finance.fields import MONEY, RATE, YEARS, NumberField
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import dates, numerals, periods, phrases, summaries, values
from mlqmc.scenarios.columns import identify
from mlqmc.scenarios.contracts import contract
from mlqmc.scenarios.doubts import DoubtError
from mlqmc.scenarios.headings import unit_of
from mlqmc.scenarios.notes import notes_on
from mlqmc.scenarios.row_cells import as_read
from mlqmc.scenarios.sheet import Choices, Column, Row, Sheet, Table
from mlqmc.scenarios.spelling import key
from mlqmc.scenarios.stored import Stored

_TRIED = 100
_NINES = str.maketrans("012345678", "9" * 9)


def interpret(table: Table, choices: Choices) -> Sheet:
    """It may lack a column that pricing needs: see `columns.check_complete`."""
    rows = summaries.marked(table)
    columns = identify(table.headings, rows, dict(choices.columns))
    trusted = [row for row in rows if not row.fault and not row.holds]
    order = choices.date_order or dates.order_of(_date_texts(columns, trusted))
    decimal = _decimal_mark(columns, trusted)
    if table.origin.separator is None:
        rows = [_spelled_out(row, columns) for row in rows]
    sheet = Sheet(columns, tuple(rows), decimal, table.notes, order, choices, table.origin)
    for index in reversed(range(len(columns) - table.outside, len(columns))):
        sheet = _without_if_idle(sheet, index)
    return replace(sheet, notes=(*sheet.notes, *notes_on(sheet)))


def alike_rows(sheet: Sheet) -> list[list[Row]]:
    """The contracts, in groups that have the same words and the same cells filled in."""
    in_words = [i for i, c in enumerate(sheet.columns) if c.field in phrases.FIELDS_IN_WORDS]
    others = [i for i, c in enumerate(sheet.columns) if c.field or c.suspect]
    groups: dict[object, list[Row]] = {}
    for row in sheet.rows:
        if not row.fault and not row.holds:
            shape = tuple([row.cells[i] for i in in_words] + [not row.cells[i] for i in others])
            groups.setdefault(shape, []).append(row)
    return list(groups.values())


def has_dates(sheet: Sheet) -> bool:
    """Whether any maturity or fixing is a calendar date."""
    places = [
        i for i, column in enumerate(sheet.columns) if column.field in ("maturity", "fixings")
    ]
    texts = {as_read(row.cells[i], sheet.columns[i]) for row in sheet.rows for i in places}
    return any(dates.readings(dates.in_list(text)[0]) for text in texts if len(text) > 5)


def doubted_columns(sheet: Sheet) -> list[str]:
    """The columns that refuse a row until the user says what they hold, by a sample of the rows."""
    suspected = [index for index, column in enumerate(sheet.columns) if column.suspect]
    tried = [group[0] for group in alike_rows(sheet)[:_TRIED]]
    for index in suspected:
        by_text = {row.cells[index]: row for row in sheet.rows if not row.holds}
        tried += islice(by_text.values(), _TRIED)
    found: dict[str, None] = {}
    for row in dict.fromkeys(tried):
        try:
            contract(row, sheet)
        except DoubtError as error:
            found |= dict.fromkeys(error.headings)
        except InputError:
            continue
    return list(found)


def _date_texts(columns: Sequence[Column], rows: Sequence[Row]) -> Iterator[str]:
    """Any column may show the order, as the trade dates often do."""
    for index, column in enumerate(columns):
        for text in {row.cells[index] for row in rows}:
            yield from dates.in_list(text) if column.field == "fixings" else (text,)


def _decimal_mark(columns: Sequence[Column], rows: Sequence[Row]) -> str | None:
    """Only cells that hold one typed number are evidence: a comma in a list may separate."""
    numeric = [
        i
        for i, c in enumerate(columns)
        if isinstance(FIELDS.get(c.field or ""), NumberField) or c.field == "futures"
    ]
    sizes = [i for i, column in enumerate(columns) if column.field in ("quantity", "multiplier")]
    for places in ([i for i in numeric if not columns[i].loose], numeric + sizes):
        cells = {c for row in rows for i in places if not isinstance(c := row.cells[i], Stored)}
        if mark := numerals.decimal_mark(cells):
            return mark
    return None


def _spelled_out(row: Row, columns: Sequence[Column]) -> Row:
    """Make the text of each stored term mean, alone, what its value and its format do."""
    cells = (
        _spelled(cell, column) if column.field and isinstance(cell, Stored) else cell
        for column, cell in zip(columns, row.cells, strict=True)
    )
    return replace(row, cells=tuple(cells))


def _spelled(cell: Stored, column: Column) -> str:
    text, unit, label = str(cell), unit_of(column.field), cell.label
    if text[-4:-3] == "." and numerals.is_ambiguous(text):
        text += "0"  # No later reading can take 1.1250 for thousands.
    if unit is YEARS:
        is_said = not any(map(str.isalpha, label)) or periods.time_unit(label) == "years"
        keeps = not is_said or (bool(label) and column.unit not in ("", "years"))
    elif column.field == "quantity":
        keeps = key(label) in ("k", "m", "mm", "mn", "mio") and ',"' not in cell.number_format
    else:
        is_scale = key(label) in ("bp", "bps") or "‰" in label
        keeps = unit is not MONEY and (
            is_scale or (unit is RATE and bool(values.currency_of(label)))
        )
    if keeps:
        text += f" {label}" if len(label) > 1 else label
    return cell if text == cell else cell.respelled(text)


def _without_if_idle(sheet: Sheet, index: int) -> Sheet:
    """Drop a column that was made from a title, unless some row's meaning depends on it."""

    def cut(row: Row) -> Row:
        return replace(row, cells=row.cells[:index] + row.cells[index + 1 :])

    def meaning(row: Row, of: Sheet) -> object:
        try:
            return contract(row, of)
        except InputError as error:
            return str(error)

    without = replace(sheet, columns=sheet.columns[:index] + sheet.columns[index + 1 :], rows=())
    # Whether these matter depends on a row's values, and not only on its shape.
    by_value = (
        sheet.columns[index].field in ("as_of", "maturity_unit") or sheet.columns[index].suspect
    )
    spans = [i for i, column in enumerate(sheet.columns) if column.field in ("maturity", "fixings")]
    for group in alike_rows(sheet):
        tried = set()
        for row in group:
            form = tuple(row.cells[i].translate(_NINES) for i in spans) if by_value else ()
            if row.cells[index] and form not in tried:
                if (found := meaning(row, sheet)) != meaning(cut(row), without):
                    return sheet
                if not isinstance(found, str):
                    tried.add(form)
    return replace(without, rows=tuple(map(cut, sheet.rows)))
