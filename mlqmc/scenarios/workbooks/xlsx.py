"""The sheets of an xlsx workbook."""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from mlqmc.muting import muted
from mlqmc.scenarios.sheet import HEADER_WITHIN, MAX_ROWS, Row, check_size
from mlqmc.scenarios.stored import cell_text
from mlqmc.scenarios.workbooks.pages import Merge, Page, filled_rows

_SHORTEST_SCENARIO = 5  # cells
_ROW_WITH_VALUE = re.compile(rb"</(?:\w{1,9}:)?(?:v|is)>.*?(?:</(?:\w{1,9}:)?row>|\Z)", re.DOTALL)
_FORMULA_END = rb"(?:</(?:\w{1,9}:)?f>|<(?:\w{1,9}:)?f [^<>]*/>)\s*"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?:<(?:\w{1,9}:)?v ?/>|(?:<(?:\w{1,9}:)?v>)?</)")
_ZERO_VALUE = re.compile(_FORMULA_END + rb"<(?:\w{1,9}:)?v>0</")
_ASKS_FOR_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_HIDDEN_ROW = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300} hidden="(?:1|true)"')
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")


def pages(data: bytes, parts: Mapping[str, bytes], stack: ExitStack) -> list[Page]:
    from openpyxl import load_workbook

    lengths = {name: _length(xml) for name, xml in parts.items() if "worksheets/" in name}
    # A program that cannot calculate saves 0 for each formula, and asks Excel to do so on loading.
    is_stale = _ASKS_FOR_CALCULATION.search(parts.get("xl/workbook.xml", b"")) is not None
    # It warns of each feature that it would lose in saving.
    stack.enter_context(muted(module="openpyxl"))

    @cache
    def load(*, data_only: bool) -> Any:
        book = load_workbook(
            io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
        )
        return stack.enter_context(closing(book))

    def rows(page: Any) -> Iterator[Row]:
        # In its streaming mode openpyxl gives no merged cells, so they come from the sheet's XML.
        path = paths[page.title]
        xml = parts[path]
        unsaved = _NO_VALUE.search(xml) or (is_stale and _ZERO_VALUE.search(xml))
        formulas = load(data_only=False)[page.title] if unsaved else None
        return filled_rows(_lines(page, formulas, is_stale), _merges(xml), lengths.get(path, 1))

    book, paths = load(data_only=True), _sheet_paths(parts)
    return [
        Page(
            page.title,
            page.sheet_state != "visible",
            page is book.active,
            partial(rows, page),
            partial(_hidden_rows, parts[paths[page.title]]),
            any(kind == "comments" for _, kind, _ in _links(parts, paths[page.title])),
        )
        for page in book.worksheets
    ]


def _sheet_paths(parts: Mapping[str, bytes]) -> dict[str, str]:
    """Each sheet's part of the archive, by its name. openpyxl keeps these private."""
    from defusedxml.ElementTree import fromstring

    named = (path for _, kind, path in _links(parts, "") if kind == "officeDocument")
    workbook = next(named, "xl/workbook.xml")
    paths = {link: path for link, _, path in _links(parts, workbook)}
    return {
        sheet.attrib["name"]: paths[value]
        for sheet in fromstring(parts[workbook]).iterfind(".//{*}sheet")
        for attribute, value in sheet.attrib.items()
        if attribute.endswith("}id") and value in paths
    }


def _links(parts: Mapping[str, bytes], path: str) -> Iterator[tuple[str, str, str]]:
    """The id, the kind and the target of each relationship of a part, or of the whole archive."""
    from defusedxml.ElementTree import fromstring

    folder, name = posixpath.split(path)
    for link in fromstring(parts.get(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>")):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        yield link.get("Id"), link.get("Type", "").rpartition("/")[2], target


def _length(xml: bytes) -> int:
    """The rows of a sheet. This applies the limits before the slow parsing."""
    rows = islice(_ROW_WITH_VALUE.finditer(xml), 2 * MAX_ROWS)
    sizes = [row[0].count(b"</v>") + row[0].count(b"</is>") for row in rows]
    check_size(rows=len(sizes) - HEADER_WITHIN)
    # Titles are short, so of the longer rows only the header is no scenario.
    check_size(rows=sum(size >= _SHORTEST_SCENARIO for size in sizes) - 1)
    return max(len(sizes), 1)


def _hidden_rows(xml: bytes) -> list[int]:
    return list(map(int, _HIDDEN_ROW.findall(xml)))


def _merges(xml: bytes) -> list[Merge]:
    from openpyxl.utils import column_index_from_string

    return [
        (int(first), int(last), column_index_from_string(letters.decode()) - 1)
        for letters, first, last in _MERGE.findall(xml)
        if first != last
    ]


def _lines(page: Any, formulas: Any, is_stale: bool) -> Iterator[tuple[int, list[str]]]:
    sources = repeat(()) if formulas is None else _cells(formulas)
    for number, (cells, source) in enumerate(zip(_cells(page), sources, strict=False), 1):
        texts = list(map(_text, cells))
        # A formula that was never calculated must not pass for an empty cell, or for 0.
        for index, cell in enumerate(source):
            if cell.data_type == "f" and _is_unsaved(cells[index], is_stale):
                texts[index] = cell.value if isinstance(cell.value, str) else "="
        yield number, texts


def _is_unsaved(cell: Any, is_stale: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type != "str")
    # Under a date's format, that 0 is midnight.
    return is_stale and str(cell.value) in ("0", "00:00:00")


def _cells(page: Any) -> Any:
    # Some programs record a size that leaves rows out.
    page.reset_dimensions()
    return page.iter_rows()


def _text(cell: Any) -> str:
    if (value := cell.value) is None:
        return ""
    if isinstance(value, str):
        return value.replace("_x000D_", "\r")  # Excel's way to store a carriage return.
    return cell_text(value, cell.number_format)
