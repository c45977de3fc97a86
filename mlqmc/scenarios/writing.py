"""A sheet with its results, as CSV, TSV, xlsx or JSON. No cell of it is a formula."""

import codecs
import csv
import dataclasses
import datetime
import io
import json
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mlqmc.scenarios import numerals
from mlqmc.scenarios.account import account_of
from mlqmc.scenarios.cells import safe_cell
from mlqmc.scenarios.outcomes import Layout, Outcome, PricedSheet
from mlqmc.scenarios.results import LONGEST_IN_WORKBOOK, METHOD_HEADINGS, continued_heading
from mlqmc.scenarios.sheet import Column, Row, Sheet
from mlqmc.scenarios.stored import GENERAL, Stored, plain_value

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Dialect:
    """`decimal` is the mark of the results: the user's own cells stay as they were spelled."""

    separator: str = ","
    decimal: str = "."
    start: bytes = b""

    @classmethod
    def of(cls, sheet: Sheet) -> "Dialect":
        """For the Excel that saved the input. It needs the byte-order mark to read UTF-8."""
        separator = sheet.origin.separator
        if separator is None:
            return cls(start=codecs.BOM_UTF8)
        cells = {cell for row in sheet.rows[:_SAMPLE_ROWS] for cell in row.cells}
        # Excel separates by semicolons where the comma is the decimal mark.
        usual = "," if separator == ";" else "."
        shown = sheet.decimal or (separator != "," and numerals.decimal_mark(cells))
        return cls(separator, shown or usual, codecs.BOM_UTF8)

    def header(self, layout: Layout) -> bytes:
        return self.start + self._line(layout.headings)

    def record(self, layout: Layout, row: Row, outcome: Outcome) -> bytes:
        return self._line([*row.cells, *map(self._text, layout.results(outcome))])

    def _text(self, value: float | bool | str | None) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        return (
            repr(value).replace(".", self.decimal) if isinstance(value, float) else str(value or "")
        )

    def _line(self, cells: Iterable[str]) -> bytes:
        text = io.StringIO()
        # The writer quotes only the line ends that it uses itself, so it keeps its default of both.
        csv.writer(text, delimiter=self.separator).writerow(map(safe_cell, cells))
        return (text.getvalue().removesuffix("\r\n") + "\n").encode(errors="replace")


def as_csv(priced: PricedSheet, dialect: Dialect) -> bytes:
    layout, pairs = priced.layout, zip(priced.sheet.rows, priced.outcomes, strict=True)
    return dialect.header(layout) + b"".join(dialect.record(layout, *pair) for pair in pairs)


def as_json(priced: PricedSheet) -> bytes:
    """After an interruption there are fewer outcomes than rows, and `complete` is false."""
    layout, account = priced.layout, account_of(priced.sheet)
    names = _distinct([column.heading for column in priced.sheet.columns])
    # The user's cells are kept apart here, so the method has one name.
    added = [METHOD_HEADINGS[0] if name in METHOD_HEADINGS else name for name in layout.added]
    rows = [
        {
            "row": row.number,
            "cells": dict(zip(names, row.cells, strict=True)),
            **dict(zip(added, map(_finite, layout.results(outcome)), strict=True)),
        }
        for row, outcome in zip(priced.sheet.rows, priced.outcomes, strict=False)
    ]
    reading = {
        "source": account.source,
        "columns": [column._asdict() for column in account.columns if column.meaning],
        "not_read": account.unread,
        "defaults": account.defaults,
        "dates": account.dates,
        "notes": account.notes,
    }
    complete = len(rows) == len(priced.sheet.rows)
    totals = [dataclasses.asdict(total) for total in priced.totals if complete]
    document = {"reading": reading, "rows": rows, "totals": totals, "complete": complete}
    return f"{json.dumps(document)}\n".encode()


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _distinct(names: Sequence[str]) -> list[str]:
    """A heading that is empty or repeats is told apart by its column's number."""
    seen: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        seen[f"{name} #{number}".strip() if not name or name in seen else name] = None
    return list(seen)


def as_workbook(priced: PricedSheet) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    sheet, layout, book = priced.sheet, priced.layout, Workbook(write_only=True)
    page = book.create_sheet("Prices")

    def written(value: object, number_format: str = GENERAL) -> object:
        if value is None or value == "":
            return None
        if not isinstance(value, str):
            cell = WriteOnlyCell(page, value)  # type: ignore[arg-type]
            if number_format != GENERAL:
                cell.number_format = number_format
            return cell
        cell = WriteOnlyCell(page, _NOT_IN_XML.sub("", value))
        cell.data_type = "s"
        if safe_cell(value) != value:
            cell.quotePrefix = True  # It then stays text when someone edits it.
        return cell

    def own(cell: str, column: Column) -> object:
        value = plain_value(cell, column)
        if not isinstance(value, int | float | datetime.date | datetime.time | datetime.timedelta):
            return written(cell[:LONGEST_IN_WORKBOOK])
        return written(value, cell.number_format if isinstance(cell, Stored) else GENERAL)

    rests = [
        (index, start)
        for index in range(len(sheet.columns))
        for longest in [max((len(row.cells[index]) for row in sheet.rows), default=0)]
        for start in range(LONGEST_IN_WORKBOOK, longest, LONGEST_IN_WORKBOOK)
    ]
    page.append([*map(written, layout.headings), *(continued_heading(i) for i, _ in rests)])
    for row, outcome in zip(sheet.rows, priced.outcomes, strict=True):
        rest = (row.cells[index][start : start + LONGEST_IN_WORKBOOK] for index, start in rests)
        results = [*layout.results(outcome), *rest]
        page.append([*map(own, row.cells, sheet.columns), *map(written, results)])
    if priced.totals:
        summary = book.create_sheet("Total")
        summary.append(["value", "error", "currency", "positions", "left_out"])
        for total in priced.totals:
            summary.append(list(map(written, dataclasses.astuple(total))))
    data = io.BytesIO()
    book.save(data)
    return _with_carriage_returns(data.getvalue())


def _with_carriage_returns(data: bytes) -> bytes:
    """XML drops a bare one, and openpyxl escapes it only if lxml is installed."""
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    changed = {
        name: xml.replace(b"\r", b"&#13;")
        for name, xml in parts.items()
        if name.startswith(("xl/worksheets/sheet", "xl/sharedStrings")) and b"\r" in xml
    }
    if not changed:
        return data
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in (parts | changed).items():
            archive.writestr(name, xml)
    return result.getvalue()
