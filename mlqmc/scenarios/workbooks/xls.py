"""The sheets of a workbook in Excel's old format."""

import io
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

from mlqmc.scenarios.sheet import Row
from mlqmc.scenarios.stored import GENERAL, cell_text
from mlqmc.scenarios.workbooks.pages import Page, filled_rows


def pages(data: bytes, stack: ExitStack) -> list[Page]:
    import xlrd

    # It would print its warnings among the results.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    stack.callback(book.release_resources)
    return [
        Page(page.name, bool(page.visibility), bool(page.sheet_visible), partial(_rows, book, page))
        for page in book.sheets()
    ]


def _rows(book: Any, page: Any) -> Iterator[Row]:
    lines = (
        (index + 1, [_text(book, cell) for cell in page.row(index)]) for index in range(page.nrows)
    )
    merges = [(first + 1, end, column) for first, end, column, _ in page.merged_cells]
    return filled_rows(lines, merges, max(page.nrows, 1))


def _text(book: Any, cell: Any) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            number_format = (style and style.format_str) or GENERAL
            if cell.ctype == xlrd.XL_CELL_NUMBER or not 1 <= cell.value < 10**6:
                return cell_text(cell.value, number_format)
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode), number_format)
        case xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return str(cell.value)
