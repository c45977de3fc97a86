"""An option and a model as a ladder of integrands, on grids that each refine the one before."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.engine.coarsening import Coarsening, coarse_dates
from mlqmc.engine.levels import Correction, Integrand, Pair, Term
from mlqmc.finance.models.base import Model, Paths
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.transforms.grid import Grid, even_times


@dataclass(frozen=True)
class PathIntegrand(Integrand):
    """The discounted payoff of the path that the normals build."""

    paths: Paths
    payoff: Payoff
    discount: float

    @property
    def grid(self) -> Grid:
        return self.paths.grid

    @property
    def stepwise(self) -> bool:
        return self.paths.stepwise

    def __call__(self, normals: Array) -> Array:
        return self.value(self.paths(normals))

    def value(self, prices: Array) -> Array:
        return self.discount * self.payoff(prices)

    def inner(self, normals: Array) -> Array:
        return self.payoff.inner(self.paths(normals))

    def regression_vectors(self) -> Array:
        return np.array([self.paths.regression_vector(w) for w in self.payoff.sensitivities()])


@dataclass(frozen=True)
class SharedPathCorrection(Correction):
    """With exact steps the coarse path is the fine one on fewer dates, so one path serves both."""

    fine: PathIntegrand
    coarse: PathIntegrand
    coarsen: Coarsening

    def pair(self, normals: Array) -> Pair:
        prices = self.fine.paths(normals)
        return self.fine.value(prices), self.coarse.value(prices[:, self.coarsen.dates])


@dataclass(frozen=True)
class Discretisation:
    """The grids of an option, by their height. Height 0 has one step.

    A continuous option has refinement**height even steps. One with fixings reaches its own dates
    at `own_height`: below, each grid keeps every m-th date of the next, and above, which only an
    inexact scheme needs, each splits every step in m.
    """

    option: Option
    model: Model
    refinement: int = 2
    scheme: str | None = None

    def __post_init__(self) -> None:
        check_pair(self.option, self.model)
        refinement = checks.whole("refinement", self.refinement, 2, limits.MAX_REFINEMENT)
        schemes, note = self.model.schemes, f"for {type(self.model).__name__}"
        scheme = schemes[0] if self.scheme is None else self.scheme
        checks.store(
            self, refinement=refinement, scheme=checks.choice("scheme", scheme, schemes, note=note)
        )

    @cached_property
    def dates(self) -> Array | None:
        return self.option.dates()

    @cached_property
    def own_height(self) -> int:
        """The least height whose grid holds all of the option's dates; 0 if it is continuous."""
        count, height = 1 if self.dates is None else len(self.dates), 0
        while self.refinement**height < count:
            height += 1
        return height

    @property
    def is_finite(self) -> bool:
        """Whether the grid of the option's own dates has no bias, so that none finer is needed."""
        return self.dates is not None and self.scheme == "exact"

    def heights(self, levels: int, coarsest: int = 0) -> dict[int, int]:
        """The height of each level from `coarsest` to `levels`.

        Levels below the one with a single step would repeat it, and are left out.
        """
        levels = checks.whole("levels", levels, 0, limits.MAX_LEVELS)
        coarsest = checks.whole("coarsest", coarsest, 0, levels, note="at most levels")
        top = self.own_height if self.is_finite else max(levels, self.own_height)
        if self.dim(top) > limits.MAX_DIM:
            raise checks.InputError(
                f"levels={levels} with refinement={self.refinement} needs {self.dim(top):,} "
                f"normals for one path, and the limit is {limits.MAX_DIM:,}: lower "
                + ("levels or refinement" if top > self.own_height else "fixings or the assets")
            )
        first = max(coarsest, levels - top)
        return {level: top - (levels - level) for level in range(first, levels + 1)}

    def steps(self, height: int) -> int:
        count = 1 if self.dates is None else len(self.dates)
        if height < self.own_height:
            return len(range(0, count, self.refinement ** (self.own_height - height)))
        return int(count * self.refinement ** (height - self.own_height))

    def dim(self, height: int) -> int:
        return self.steps(height) * self.model.factors

    def times(self, height: int) -> Array:
        if self.dates is None:
            return even_times(self.steps(height), self.option.maturity)
        stride = self.refinement ** abs(height - self.own_height)
        if height <= self.own_height:
            return self.dates[coarse_dates(len(self.dates), stride)]
        # Counting back from each date keeps the date itself free of rounding.
        back = np.outer(np.diff(self.dates, prepend=0.0), np.arange(stride)[::-1] / stride)
        return (self.dates[:, None] - back).ravel()

    def on_grid(self, height: int) -> Option:
        """The contract that the finest grid really prices, if it has this height."""
        return self.option.on_even_steps(self.steps(height))

    def integrand(self, height: int, best: bool = False) -> PathIntegrand:
        """The paper's f_l."""
        times = self.times(height)
        return PathIntegrand(
            self.model.paths(times, str(self.scheme)),
            self.option.payoff(self.model, times, best),
            self.model.discount(self.option.maturity),
        )

    def correction(self, height: int, best: bool = False) -> Correction:
        """The paper's f_l(X) - f_(l-1)(CX)."""
        fine, coarse = self.integrand(height, best), self.integrand(height - 1, best)
        coupled = SharedPathCorrection if self.scheme == "exact" else Correction
        return coupled(fine, coarse, Coarsening(fine.grid, self.refinement))

    def terms(self, levels: int, coarsest: int = 0) -> dict[int, Term]:
        """The telescoping sum, by level."""
        heights = self.heights(levels, coarsest)
        return {
            level: self.integrand(height) if level == min(heights) else self.correction(height)
            for level, height in heights.items()
        }
