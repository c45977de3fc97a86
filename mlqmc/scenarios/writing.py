"""A sheet with its results, as CSV, TSV or xlsx. No cell of it is a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from mlqmc.scenarios.cells import safe_cell
from mlqmc.scenarios.columns import RESULTS
from mlqmc.scenarios.numerals import is_ambiguous
from mlqmc.scenarios.pricing import Outcome
from mlqmc.scenarios.sheet import Column, Row, Sheet, StoredNumber

_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(\.\d{1,15})?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def header(sheet: Sheet) -> list[str]:
    return [*(column.heading for column in sheet.columns), *RESULTS]


def record(row: Row, outcome: Outcome) -> list[str]:
    numbers = ("" if value is None else repr(value) for value in (outcome.price, outcome.error))
    return [*row.cells, *numbers, str(outcome.converged).lower(), outcome.message]


def line(cells: Iterable[str], separator: str = ",") -> bytes:
    text = io.StringIO()
    # The writer quotes only the line ends that it uses itself, so it keeps its default of both.
    csv.writer(text, delimiter=separator).writerow(map(safe_cell, cells))
    return (text.getvalue().removesuffix("\r\n") + "\n").encode(errors="replace")


def as_csv(sheet: Sheet, outcomes: Sequence[Outcome]) -> bytes:
    records = (record(*pair) for pair in zip(sheet.rows, outcomes, strict=True))
    return line(header(sheet)) + b"".join(map(line, records))


def as_workbook(sheet: Sheet, outcomes: Sequence[Outcome]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    page = book.create_sheet("Prices")

    def text(value: str) -> object:
        if not value:
            return None
        cell = WriteOnlyCell(page, _NOT_IN_XML.sub("", value))
        cell.data_type = "s"
        if safe_cell(value) != value:
            cell.quotePrefix = True  # It then stays text when someone edits it.
        return cell

    page.append([text(heading) for heading in header(sheet)])
    for row, outcome in zip(sheet.rows, outcomes, strict=True):
        cells = [
            float(cell) if _is_number(cell, column) else text(cell)
            for column, cell in zip(sheet.columns, row.cells, strict=True)
        ]
        page.append(
            [*cells, outcome.price, outcome.error, outcome.converged, text(outcome.message)]
        )
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _is_number(cell: str, column: Column) -> bool:
    """Whether storing the cell as a number keeps its meaning. An identifier such as 007 is text."""
    if isinstance(cell, StoredNumber):
        return not cell.endswith("%")
    if column.field is None or (column.field == "fixings" and "." in cell):
        return False
    return _PLAIN_NUMBER.fullmatch(cell) is not None and not is_ambiguous(cell)
