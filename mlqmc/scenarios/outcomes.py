"""What pricing gives for a row, and for a sheet."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mlqmc.engine.result import with_error
from mlqmc.scenarios import frames, positions
from mlqmc.scenarios.positions import Amount, Total
from mlqmc.scenarios.results import GREEK_NAMES, POSITION, RESULTS, amount_headings
from mlqmc.scenarios.sheet import Sheet
from mlqmc.scenarios.stored import plain_value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class Outcome:
    """A row that was refused has a message and no price. One that fell short has both.

    `skipped` marks a row that is no contract, such as one of totals. `greeks` are for one option,
    and `quantity` is the number held.
    """

    price: float | None = None
    error: float | None = None
    converged: bool = False
    message: str = ""
    skipped: bool = False
    quantity: float | None = None
    greeks: dict[str, Amount] = field(default_factory=dict, hash=False)

    @property
    def failed(self) -> bool:
        return not self.converged and not self.skipped

    @property
    def digits(self) -> str:
        price, error = self.price, self.error
        return "" if price is None or error is None else with_error(price, error)

    @property
    def position(self) -> Amount | None:
        """The value of the quantity that is held."""
        if self.price is None or self.error is None or self.quantity is None:
            return None
        return Amount(self.price, self.error).times(self.quantity)


@dataclass(frozen=True)
class Layout:
    """The columns of a priced sheet: the user's, those of `RESULTS`, and then the `amounts`."""

    sheet: Sheet
    greeks: bool = False

    @property
    def amounts(self) -> tuple[str, ...]:
        return (POSITION,) * self.sheet.has("quantity") + tuple(GREEK_NAMES) * self.greeks

    @property
    def added(self) -> list[str]:
        return [*RESULTS, *(heading for name in self.amounts for heading in amount_headings(name))]

    @property
    def headings(self) -> list[str]:
        """The user's own delta stays, as their price does, under a name that is not taken."""
        added, own = self.added, (column.heading for column in self.sheet.columns)
        return [*(f"input {name}" if name.lower() in added else name for name in own), *added]

    def results(self, outcome: Outcome) -> list[float | bool | str | None]:
        """A value for each of the added columns."""
        converged = None if outcome.skipped else outcome.converged
        found: list[float | bool | str | None]
        found = [outcome.price, outcome.error, converged, outcome.message]
        for name in self.amounts:
            found += (outcome.position if name == POSITION else outcome.greeks.get(name)) or (
                None,
            ) * 2
        return found


@dataclass(frozen=True, repr=False)
class PricedSheet:
    """A sheet, and the outcome of each of its rows. It prints as a line for each."""

    sheet: Sheet
    outcomes: tuple[Outcome, ...]
    greeks: bool = False

    @property
    def layout(self) -> Layout:
        return Layout(self.sheet, self.greeks)

    @property
    def totals(self) -> tuple[Total, ...]:
        """The book's value in each currency. There is none without a column of quantities."""
        if not self.sheet.has("quantity"):
            return ()
        return positions.totals(
            (positions.currency(row, self.sheet), outcome.position)
            for row, outcome in zip(self.sheet.rows, self.outcomes, strict=False)
            if not outcome.skipped
        )

    def to_frame(self) -> "pd.DataFrame":
        """The rows with their results, in the columns that `mlqmc batch` writes."""
        layout, columns = self.layout, self.sheet.columns
        records = (
            [
                *map(plain_value, row.cells, columns),
                *(math.nan if value is None else value for value in layout.results(outcome)),
            ]
            for row, outcome in zip(self.sheet.rows, self.outcomes, strict=True)
        )
        frame = frames.frame_of(self.sheet, layout.headings, records)
        frame["converged"] = [outcome.converged for outcome in self.outcomes]
        return frame

    def __repr__(self) -> str:
        lines = [
            f"row {row.number}: {outcome.digits}" if outcome.converged else outcome.message
            for row, outcome in zip(self.sheet.rows, self.outcomes, strict=True)
        ]
        return "\n".join([*lines, *(f"total: {total}" for total in self.totals)])
