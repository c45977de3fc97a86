"""The cells of one row by field, and refusals that name their place."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

from mlqmc.checks import InputError
from mlqmc.scenarios import dates
from mlqmc.scenarios.numerals import tidy
from mlqmc.scenarios.sheet import Column, Row, Sheet, column_name
from mlqmc.scenarios.spelling import is_blank


class RowError(InputError):
    """Its message begins with the row, and the column if one is at fault."""

    def __init__(self, row: Row, heading: str | None, cause: str) -> None:
        super().__init__(f"row {row.number}{f', column {heading}' if heading else ''}: {cause}")
        self.cause = cause


class Cell(NamedTuple):
    column: Column
    text: str
    place: int

    @property
    def name(self) -> str:
        return column_name(self.column.heading, self.place)


def as_read(text: str, column: Column) -> str:
    """A date that has lost its format, as 46559 has, is still a date."""
    is_day = column.field in ("maturity", "as_of") and column.unit in ("", "dates")
    return dates.from_serial(text.strip()) if is_day else text.strip()


class RowCells(dict[str, list[Cell]]):
    """Those that are read and not empty."""

    def __init__(self, row: Row, sheet: Sheet) -> None:
        self.row, self.sheet = row, sheet
        for place, (column, text) in enumerate(zip(sheet.columns, row.cells, strict=True)):
            if column.field and text and tidy(text) and not (column.loose and is_blank(text)):
                self.setdefault(column.field, []).append(Cell(column, as_read(text, column), place))

    def refuse(self, cell: Cell, cause: str) -> NoReturn:
        raise RowError(self.row, cell.name, cause) from None

    def refuse_difference(self, cell: Cell, other: Cell, what: str) -> NoReturn:
        if cell is other:
            self.refuse(cell, f"it gives the {what} in two ways: keep one")
        self.refuse(
            cell,
            f"it and column {other.name} both give the {what}, and differ. Mend one, or set its "
            "column aside (--ignore)",
        )

    @contextmanager
    def blaming(self, cell: Cell | None = None) -> Iterator[None]:
        """Give a refusal its place: this cell, or else the column of the field at fault."""
        try:
            yield
        except RowError:
            raise
        except InputError as error:
            if cell := cell or next(iter(self.get(error.field or "", ())), None):
                self.refuse(cell, str(error))
            own = (c.heading for c in self.sheet.columns if c.field and c.field == error.field)
            raise RowError(self.row, next(own, None), str(error)) from None
