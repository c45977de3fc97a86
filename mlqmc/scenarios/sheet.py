"""A table of scenarios as text, what its columns mean, and the limits on its size."""

import datetime
import math
from collections.abc import Hashable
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


@dataclass(frozen=True, slots=True)
class Row:
    """`number` counts as a spreadsheet does. `fault` says why the cells cannot be trusted.

    `holds` is "totals", "units" or "a note" for a row that is no contract, and no failure either.
    """

    number: int
    cells: tuple[str, ...]
    fault: str = ""
    holds: str = ""


@dataclass(frozen=True)
class Origin:
    """What the rows came from. `separator` is that of text, and `sheets` are a workbook's.

    `labels` is the index of a DataFrame. `elsewhere` has the dividends that stand on sheets of
    market data.
    """

    name: str
    separator: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    labels: tuple[Hashable, ...] = ()
    elsewhere: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """Headings over rows of one length, with no meaning yet.

    So many of the last columns as `outside` says were made from titles and notes.
    """

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    origin: Origin
    notes: tuple[str, ...] = ()
    outside: int = 0


@dataclass(frozen=True)
class Column:
    """`field` is None for a column that only passes through.

    Attributes:
        unit: That of its bare numbers: see `headings.Heading`.
        loose: Its heading is not one of the field's own names, so it yields to one that is.
        doubtful_from: A bare number this large may be a percentage that has lost its sign.
        suspect: For a column that is not read, the kind of term that it may hold.
        set_aside: The user has said that it holds no term.
    """

    heading: str
    field: str | None = None
    unit: str = ""
    loose: bool = False
    doubtful_from: float = math.inf
    suspect: str = ""
    set_aside: bool = False


@dataclass(frozen=True)
class Choices:
    """What the user has said of a file: the arguments of `read_sheet` that give it meaning."""

    columns: tuple[tuple[str, str | None], ...] = ()
    as_of: datetime.date | None = None
    date_order: str | None = None


@dataclass(frozen=True)
class Sheet:
    """Each row has a cell for each column.

    `decimal` is the decimal mark that the file's numbers show, if they show exactly one, and
    `date_order` likewise "dmy" or "mdy". `notes` tell the user what was assumed in reading it.
    """

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    decimal: str | None = None
    notes: tuple[str, ...] = ()
    date_order: str | None = None
    choices: Choices = Choices()
    origin: Origin = Origin("a table")

    def has(self, field: str) -> bool:
        return any(column.field == field for column in self.columns)

    def __str__(self) -> str:
        """How it was read."""
        from mlqmc.scenarios.account import account_of

        return "\n".join(account_of(self).lines())


def column_name(heading: str, index: int) -> str:
    """What messages and flags call a column."""
    return " ".join(heading.split()) or f"#{index + 1}"


def too_large(limit: str) -> NoReturn:
    raise InputError(f"the file is over the limit of {limit}: split it into smaller files")


def check_size(*, rows: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        too_large(f"{MAX_ROWS:,} rows")
    if cells > MAX_CELLS:
        too_large(f"{MAX_CELLS:,} cells")


def is_empty(cells: tuple[str, ...] | list[str]) -> bool:
    return not "".join(cells).strip()
