"""From the bytes of a file to a sheet."""

from collections import Counter
from collections.abc import Sequence

from mlqmc.checks import InputError, refuse
from mlqmc.finance.fields import NumberField
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import delimited, numerals, workbook
from mlqmc.scenarios.columns import RESULTS, find_header, identify, near_misses
from mlqmc.scenarios.decoding import decode
from mlqmc.scenarios.sheet import (
    HEADER_WITHIN,
    MAX_BYTES,
    MEGABYTE,
    Column,
    Row,
    Sheet,
    StoredNumber,
    check_size,
    is_empty,
    too_large,
)

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP)


def read_sheet(data: bytes, encoding: str | None = None) -> Sheet:
    """Read CSV, TSV or xlsx. The bytes show which, whatever the file is called."""
    if not isinstance(data, bytes):
        refuse("data", data, "the bytes of a file, as Path(...).read_bytes() gives")
    if not isinstance(encoding, str | None):
        refuse("encoding", encoding, "the name of a text encoding, such as cp1252")
    if len(data) > MAX_BYTES:
        too_large(f"{MAX_BYTES // MEGABYTE} MB")
    if data.startswith(_OLD_EXCEL):
        raise InputError("the file is an old .xls workbook or has a password: save it as xlsx")
    if is_workbook(data):
        rows, notes = workbook.read_rows(data)
    else:
        text, notes = decode(data, encoding)
        if not text.strip():
            raise InputError("the file is empty")
        rows = delimited.read_rows(text)
    found = find_header(row.cells for row in rows[:HEADER_WITHIN])
    if found is None:
        raise InputError(
            f"no header was found in the first {HEADER_WITHIN} rows: the file must be CSV, TSV or "
            "xlsx, with columns such as option, spot, strike, rate, vol and maturity"
        )
    header, rows = rows[found[1]].cells, rows[found[1] + 1 :]
    if is_workbook(data):
        header += ("",) * (max((len(row.cells) for row in rows), default=0) - len(header))
    check_size(rows=len(rows), cells=len(rows) * len(header))
    headings, rows = _rectangle(header, rows)
    columns = identify(headings, rows)
    decimal = _decimal_mark(columns, rows)
    if is_workbook(data):
        rows = [_with_plain_numbers(row, columns) for row in rows]
    if not rows:
        notes = (*notes, "The file has a header and no rows.")
    return Sheet(columns, tuple(rows), decimal, (*notes, *near_misses(columns)))


def _rectangle(header: Sequence[str], rows: Sequence[Row]) -> tuple[list[str], list[Row]]:
    """Rows of one length, without unused columns or the results of an earlier run."""
    width, headings = len(header), [heading.strip() for heading in header]
    names = [heading.lower() for heading in headings]
    is_output = {"price", "converged"} <= set(names) or {"price", "error"} <= set(names)
    kept = [
        index
        for index, name in enumerate(names)
        if not (is_output and name in RESULTS)
        and (name or any(not is_empty(row.cells[index : index + 1]) for row in rows))
    ]
    lengths = Counter(len(row.cells) for row in rows)
    usual = min(lengths, key=lambda length: (-lengths[length], length), default=width)

    def fitted(row: Row) -> Row:
        cells, fault = row.cells + ("",) * (width - len(row.cells)), ""
        if not is_empty(cells[width:]) or len(cells) > max(width, usual):
            fault = (
                f"it has {len(cells)} cells and the header has {width}, which leaves "
                f"{numerals.quoted(','.join(cells[width:]))} over. A cell that holds the "
                "separator, as 1,250 may, needs quotes"
            )
        return Row(row.number, tuple(cells[index] for index in kept), fault)

    # The user's own column of prices stays, under a name that is not taken.
    renamed = [f"input {headings[i]}" if names[i] in RESULTS else headings[i] for i in kept]
    return renamed, [fitted(row) for row in rows]


def _decimal_mark(columns: Sequence[Column], rows: Sequence[Row]) -> str | None:
    """Only cells that hold one typed number are evidence: a comma in a list may separate."""
    fields = [FIELDS.get(column.field or "") for column in columns]
    numeric = [index for index, field in enumerate(fields) if isinstance(field, NumberField)]
    cells = (row.cells[index] for row in rows if not row.fault for index in numeric)
    return numerals.decimal_mark({cell for cell in cells if not isinstance(cell, StoredNumber)})


def _with_plain_numbers(row: Row, columns: Sequence[Column]) -> Row:
    """Write a stored 1.125 as 1.1250, which no later reading can take for thousands."""
    cells = (
        StoredNumber(f"{cell}0")
        if column.field
        and isinstance(cell, StoredNumber)
        and cell[-4:-3] == "."
        and numerals.is_ambiguous(cell)
        else cell
        for column, cell in zip(columns, row.cells, strict=True)
    )
    return Row(row.number, tuple(cells), row.fault)
