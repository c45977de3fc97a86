"""Reference prices of a contract and of the grid that stands in for it."""

from dataclasses import dataclass
from functools import lru_cache

from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.reference.table import reference_price

# Studies that compare methods all ask for the same few prices.
cached_reference = lru_cache(maxsize=256)(reference_price)


@dataclass(frozen=True)
class GridBias:
    """The reference prices of the contract and of its finest grid, None where there is none."""

    steps: int
    reference: float | None
    grid_reference: float | None

    @property
    def bias(self) -> float | None:
        """The error that would be left after infinitely many samples."""
        if self.reference is None or self.grid_reference is None:
            return None
        return self.grid_reference - self.reference


def grid_bias(
    option: Option, model: Model, *, levels: int, refinement: int = 2, scheme: str | None = None
) -> GridBias:
    """How far the price on the finest grid of `mlqmc.estimate` is from the contract's price."""
    grids = Discretisation(option, model, refinement, scheme)
    return GridBias(
        steps=grids.steps(_finest_level(grids, levels)),
        reference=cached_reference(option, model),
        grid_reference=grid_reference(
            option, model, levels=levels, refinement=refinement, scheme=scheme
        ),
    )


def grid_reference(
    option: Option, model: Model, *, levels: int, refinement: int, scheme: str | None = None
) -> float | None:
    """The value to which `mlqmc.estimate` converges as its samples grow, if it is known."""
    grids = Discretisation(option, model, refinement, scheme)
    if grids.scheme != "exact":
        return None
    return cached_reference(grids.on_grid(_finest_level(grids, levels)), model)


def _finest_level(grids: Discretisation, levels: int) -> int:
    return max(grids.grid_levels(levels).values())
