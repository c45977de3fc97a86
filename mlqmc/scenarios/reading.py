"""From a file or a DataFrame to a sheet."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

from mlqmc import checks
from mlqmc.checks import InputError, refuse
from mlqmc.scenarios import dates, delimited, frames, workbooks
from mlqmc.scenarios.columns import check_complete
from mlqmc.scenarios.decoding import decode
from mlqmc.scenarios.layout import table_of
from mlqmc.scenarios.meaning import interpret
from mlqmc.scenarios.sheet import MAX_BYTES, MEGABYTE, Choices, Origin, Sheet, Table, too_large

if TYPE_CHECKING:
    import pandas as pd


def read_sheet(
    data: "bytes | str | os.PathLike[str] | pd.DataFrame",
    encoding: str | None = None,
    *,
    sheet: str | None = None,
    as_of: datetime.date | str | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str | None] | None = None,
) -> Sheet:
    """Read a path, a file's bytes or a DataFrame. Print the result to see how it was read.

    The bytes show whether a file is CSV, TSV, xlsx, xls or ods, whatever it is called.

    Args:
        encoding: The code page of text, if it should not be inferred.
        sheet: The name of a workbook's sheet. By default it is the one that holds trades.
        as_of: The valuation date, from which dates count Actual/365. It is never today's unasked.
        date_order: "dmy" or "mdy", for a file whose dates do not show which comes first.
        columns: What some headings mean, as in {"Carry": "dividend"}. None sets a column aside.
    """
    if date_order is not None:
        checks.choice("date_order", date_order, dates.ORDERS)
    columns = {} if columns is None else columns
    if not isinstance(columns, Mapping) or not all(
        isinstance(name, str) and isinstance(meaning, str | None)
        for name, meaning in columns.items()
    ):
        refuse("columns", columns, "a mapping such as {'Carry': 'dividend', 'Cap': None}")
    choices = Choices(
        tuple(columns.items()), dates.checked_date("as_of", as_of, date_order), date_order
    )
    found = interpret(read_table(data, encoding, sheet), choices)
    check_complete(found.columns)
    return found


def read_table(data: object, encoding: str | None = None, sheet: str | None = None) -> Table:
    if not isinstance(encoding, str | None):
        refuse("encoding", encoding, "the name of a text encoding, such as cp1252")
    if not isinstance(sheet, str | None):
        refuse("sheet", sheet, "the name of a workbook's sheet")
    if isinstance(data, str | os.PathLike):
        data = _contents(data)
    if isinstance(data, bytes) and len(data) > MAX_BYTES:
        too_large(f"{MAX_BYTES // MEGABYTE} MB")
    if isinstance(data, bytes) and workbooks.is_workbook(data):
        return table_of(*workbooks.read_rows(data, sheet))
    if sheet is not None:
        refuse("sheet", sheet, "left out, as only a workbook has sheets")
    if frames.is_frame(data):
        return table_of(*frames.read_rows(cast("pd.DataFrame", data)))
    if not isinstance(data, bytes):
        refuse("data", data, "a path, the bytes of a file, or a DataFrame")
    text, notes = decode(data, encoding)
    if not text.strip():
        raise InputError("the file is empty")
    rows, separator = delimited.read_rows(text)
    return table_of(rows, Origin(f"text with {delimited.SEPARATORS[separator]}", separator), notes)


def _contents(path: "str | os.PathLike[str]") -> bytes:
    if isinstance(path, str) and "\n" in path:
        refuse("data", path, "a path. For a file's text, give text.encode()")
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {str(path)[:200]!r}: {cause}", field="data") from None
