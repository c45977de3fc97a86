"""Priced rows in the form that people read."""

from collections.abc import Sequence
from dataclasses import dataclass

from mlqmc.scenarios.pricing import Outcome, PricedSheet


@dataclass(frozen=True)
class NamedPrice:
    """`name` is the user's own text, and must never be rendered as markup."""

    row: int
    name: str
    outcome: Outcome


def named_prices(priced: PricedSheet) -> list[NamedPrice]:
    """A row is named by its `name` column, or else the first unread column, or else its option."""
    ranks = [
        (column.heading.lower() != "name", column.field is not None, column.field != "option")
        for column in priced.sheet.columns
    ]
    index = ranks.index(min(ranks))
    return [
        NamedPrice(row.number, row.cells[index], outcome)
        for row, outcome in zip(priced.sheet.rows, priced.outcomes, strict=True)
    ]


def spread(prices: Sequence[NamedPrice], shown: int) -> str:
    """What the chart of the first `shown` prices shows. It names rows by number only."""
    values = {named.row: named.outcome.price or 0.0 for named in prices[:shown]}
    low, high = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    error = max(named.outcome.error or 0.0 for named in prices[:shown])
    scope = f"These are the first {shown} of {len(prices):,} prices. " * (len(prices) > shown)
    order = f"Row {high} is worth most and row {low} least. " * (low != high)
    return f"{scope}{order}The widest 99% interval is ±{error:.2g}; hover for each row's own."
