"""The rows of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from decimal import Decimal
from itertools import islice, repeat
from typing import Any

from mlqmc import progress
from mlqmc.checks import InputError
from mlqmc.scenarios import sheet
from mlqmc.scenarios.columns import find_header
from mlqmc.scenarios.sheet import HEADER_WITHIN, Row, StoredNumber, check_size, is_empty

_LAST_ROW = 2**20  # of any worksheet
_SHORTEST_SCENARIO = 5  # cells
_ROW_WITH_VALUE = re.compile(rb"</(?:\w{1,9}:)?(?:v|is)>.*?(?:</(?:\w{1,9}:)?row>|\Z)", re.DOTALL)
_UNCALCULATED = re.compile(rb"</f>\s*(?:<v ?/>|<v></v>|</c>)")


def read_rows(data: bytes) -> tuple[list[Row], tuple[str, ...]]:
    """The rows that are not empty of the sheet with a header, and a note if several have one."""
    try:
        return _read(data, *_inspect(data))
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail in zipfile, zlib, expat or openpyxl.
        raise InputError(
            "the file is damaged or is not an xlsx workbook: save it again as xlsx or CSV"
        ) from error


def _inspect(data: bytes) -> tuple[int, bool]:
    """Apply the limits before the slow parsing.

    Returns the rows of the longest sheet, and whether a formula may have no saved value.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > sheet.MAX_UNPACKED_BYTES:
            sheet.too_large(f"{sheet.MAX_UNPACKED_BYTES // sheet.MEGABYTE} MB when unpacked")
        longest, found = 1, False
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(part.filename)
            # Reading a stated amount keeps a part that lies about its size from filling the memory.
            with archive.open(part) as stream:
                xml = stream.read(part.file_size + 1)
                if stream.read(1):
                    raise zipfile.BadZipFile(part.filename)
            if "worksheets/" in part.filename:
                rows = islice(_ROW_WITH_VALUE.finditer(xml), 2 * sheet.MAX_ROWS)
                sizes = [row[0].count(b"</v>") + row[0].count(b"</is>") for row in rows]
                check_size(rows=len(sizes) - HEADER_WITHIN)
                # Titles are short, so of the longer rows only the header is no scenario.
                check_size(rows=sum(size >= _SHORTEST_SCENARIO for size in sizes) - 1)
                longest = max(longest, len(sizes))
                found = found or _UNCALCULATED.search(xml) is not None
        return longest, found


def _read(data: bytes, length: int, has_bare_formulas: bool) -> tuple[list[Row], tuple[str, ...]]:
    from openpyxl import load_workbook

    with ExitStack() as stack:
        # It warns of each feature that it would lose in saving.
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")

        def load(*, data_only: bool) -> Any:
            book = load_workbook(
                io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
            )
            return stack.enter_context(closing(book))

        book = load(data_only=True)
        tables = [
            page
            for page in book.worksheets
            if page.sheet_state == "visible"
            and find_header(row.cells for row in islice(_rows(page), HEADER_WITHIN))
        ]
        if not tables:
            return [], ()
        page = book.active if book.active in tables else tables[0]
        formulas = load(data_only=False)[page.title] if has_bare_formulas else None
        note = f"{len(tables)} sheets hold scenarios. Only {page.title!r} was read."
        rows = []
        for row in _rows(page, formulas):
            rows.append(row)
            progress.report(len(rows) / length)
        return rows, (note,) if len(tables) > 1 else ()


def _rows(page: Any, formulas: Any = None) -> Iterator[Row]:
    count = size = 0
    sources = repeat(()) if formulas is None else _cells(formulas)
    for number, (cells, source) in enumerate(zip(_cells(page), sources, strict=False), 1):
        if number > _LAST_ROW:
            sheet.too_large(f"{sheet.MAX_ROWS:,} rows")
        texts = [_text(cell) for cell in cells]
        # A formula that was never calculated must not pass for an empty cell.
        for index, cell in enumerate(source):
            if cell.data_type == "f" and not texts[index] and cells[index].data_type != "str":
                texts[index] = cell.value if isinstance(cell.value, str) else "="
        size += len(texts)
        check_size(rows=count - HEADER_WITHIN, cells=size)
        if not is_empty(texts):
            count += 1
            yield Row(number, tuple(texts))


def _cells(page: Any) -> Any:
    # Some programs record a size that leaves rows out.
    page.reset_dimensions()
    return page.iter_rows()


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            if "%" not in cell.number_format:
                return StoredNumber(repr(value).removesuffix(".0"))
            # A quoted or escaped sign is only shown, and does not scale the number.
            shift = 2 if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format) else 0
            return StoredNumber(f"{Decimal(repr(value)).scaleb(shift):f}%")
        case datetime.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)
