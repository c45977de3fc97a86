"""A table of scenarios as text, and the limits on its size."""

from dataclasses import dataclass
from typing import NoReturn

from mlqmc.checks import InputError

MEGABYTE = 2**20
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ROWS = 100_000
MAX_CELLS = 10_000_000
# The header is among the first so many rows that are not empty.
HEADER_WITHIN = 50


class StoredNumber(str):
    """The text of a cell that a workbook holds as a number. Its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Row:
    """`number` counts as a spreadsheet does. `fault` says why the cells cannot be trusted."""

    number: int
    cells: tuple[str, ...]
    fault: str = ""


@dataclass(frozen=True)
class Column:
    """`field` is None for a column that only passes through."""

    heading: str
    field: str | None = None
    in_percent: bool = False


@dataclass(frozen=True)
class Sheet:
    """Each row has a cell for each column.

    `decimal` is the decimal mark that the file's numbers show, if they show exactly one. `notes`
    tell the user what was assumed in reading it.
    """

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    decimal: str | None = None
    notes: tuple[str, ...] = ()


def too_large(limit: str) -> NoReturn:
    raise InputError(f"the file is over the limit of {limit}: split it into smaller files")


def check_size(*, rows: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        too_large(f"{MAX_ROWS:,} rows")
    if cells > MAX_CELLS:
        too_large(f"{MAX_CELLS:,} cells")


def is_empty(cells: tuple[str, ...] | list[str]) -> bool:
    return not "".join(cells).strip()
