"""How the error of a method falls as its work grows."""

from dataclasses import dataclass

import numpy as np

from mlqmc import checks, limits
from mlqmc.engine.result import Estimate
from mlqmc.finance.fixed_budget import estimates
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.studies.references import grid_reference

# Differences below this share of a price are rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Convergence:
    """One method's `estimates` at rising budgets.

    `grid_reference` is the exact price on the finest grid, or None where there is none.
    """

    construction: str
    points: str
    estimates: tuple[Estimate, ...]
    grid_reference: float | None

    @property
    def estimate(self) -> Estimate:
        """The estimate at the full budget: what `mlqmc.estimate` returns."""
        return self.estimates[-1]

    @property
    def sampling_error(self) -> float | None:
        """How far that estimate really is from the exact price on its grid."""
        return None if self.grid_reference is None else self.estimate.value - self.grid_reference

    @property
    def samples(self) -> tuple[int, ...]:
        """N_L at each budget."""
        return tuple(run.levels[-1].samples for run in self.estimates)

    @property
    def work(self) -> tuple[int, ...]:
        """The normals that one replicate draws at each budget."""
        return tuple(sum(level.work for level in run.levels) for run in self.estimates)

    @property
    def errors(self) -> tuple[float, ...]:
        """The root mean square error of one replicate at each budget.

        Without a reference price, it is the standard deviation of the replicates.
        """
        if self.grid_reference is None:
            return tuple(float(run.replicates.std(ddof=1)) for run in self.estimates)
        misses = np.array([run.replicates for run in self.estimates]) - self.grid_reference
        return tuple(np.sqrt(np.mean(misses**2, axis=1)).tolist())

    @property
    def varies(self) -> bool:
        """Whether the replicates differ. They do not if the payoff was the same on every path."""
        return self.estimate.std_error > ROUNDING * abs(self.estimate.value)

    @property
    def rate(self) -> float | None:
        """The fitted r in error ~ work^-r, if there are three or more errors to fit."""
        if len(self.estimates) < 3 or not self.varies or min(self.errors) == 0:
            return None
        return -float(np.polyfit(np.log(self.work), np.log(self.errors), 1)[0])


def convergence(
    option: Option,
    model: Model,
    *,
    levels: int,
    samples: int,
    coarsest: int = 0,
    refinement: int = 2,
    construction: str = "regression",
    points: str = "sobol",
    randomize: str | None = None,
    replicates: int = 16,
    seed: int = 0,
    workers: int | None = None,
) -> Convergence:
    """`mlqmc.estimate` at N_L = 1, 2, 4, ... up to `samples`, for the cost of the last alone."""
    samples = checks.whole("samples", samples, 1, limits.MAX_SAMPLES)
    runs = estimates(
        option,
        model,
        levels=levels,
        samples=[*(2**k for k in range((samples - 1).bit_length())), samples],
        coarsest=coarsest,
        refinement=refinement,
        construction=construction,
        points=points,
        randomize=randomize,
        replicates=replicates,
        seed=seed,
        workers=workers,
    )
    exact = grid_reference(option, model, levels=levels, refinement=refinement)
    return Convergence(construction, points, tuple(runs), exact)
