"""The paper's f_l: normals -> a path -> its statistics h -> the discounted payment g(h)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from mlqmc import progress
from mlqmc.arrays import Array
from mlqmc.engine.coarsening import Coarsening
from mlqmc.engine.levels import Integrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import Payoff
from mlqmc.finance.options.statistics import Function, OfAsset, Statistic, log
from mlqmc.transforms.grid import Grid
from mlqmc.transforms.pilot import pilot_vectors

# A regression vector changes slowly with time, so a pilot of this many steps finds its shape.
PILOT_STEPS = 64

AnyPaths = TypeVar("AnyPaths", bound=Paths, covariant=True)


@dataclass(frozen=True)
class PathIntegrand(Integrand, Generic[AnyPaths]):
    payoff: Payoff
    paths: AnyPaths
    maturity: float

    def __call__(self, normals: Array) -> Array:
        return self.discount * self.payment(normals)

    def payment(self, normals: Array) -> Array:
        return self.payoff.g(*self._evaluate(self._statistics, normals))

    def inner(self, normals: Array) -> Array:
        """The statistics as the regression takes them, a column each."""
        columns = zip(self._evaluate(self._inner, normals), self.in_logs, strict=True)
        return np.column_stack([log(column) if in_logs else column for column, in_logs in columns])

    def regression_vectors(self) -> Array:
        """a_k = E[X h_k(X)], from the model's closed form where there is one."""
        vectors = []
        for h, paths, in_logs in zip(self.payoff.h, self._sources, self.in_logs, strict=True):
            if (weights := h.weights(paths, self.maturity)) is None:
                return self._pilot_vectors()
            # A slope w by a log price has the vector of w / E S times the price, with the true E S.
            for row in np.atleast_2d(weights / Paths.forwards(paths) if in_logs else weights):
                if (vector := paths.regression_vector(row)) is None:
                    return self._pilot_vectors()
                vectors.append(vector)
        return np.array(vectors)

    @property
    def grid(self) -> Grid:
        return self.paths.grid

    @property
    def stepwise(self) -> bool:
        return self.paths.stepwise

    @property
    def discount(self) -> float:
        return self.paths.model.discount(self.maturity)

    @property
    def in_logs(self) -> list[bool]:
        """For each statistic, whether the regression takes its logarithm."""
        pairs = zip(self.payoff.h, self._sources, strict=True)
        return [h.in_logs and paths.model.positive for h, paths in pairs]

    def _evaluate(self, functions: list[Function], normals: Array) -> list[Array]:
        prices = {paths: paths(normals) for paths in set(self._sources)}
        return [f(prices[paths]) for f, paths in zip(functions, self._sources, strict=True)]

    @cached_property
    def _sources(self) -> list[Paths]:
        """The paths that each statistic is of: the underlying's, or one asset's."""
        assets = {
            h.index: self.paths.asset(h.index) for h in self.payoff.h if isinstance(h, OfAsset)
        }
        return [assets[h.index] if isinstance(h, OfAsset) else self.paths for h in self.payoff.h]

    @cached_property
    def _statistics(self) -> list[Function]:
        return [h.on(paths, self.maturity) for h, paths in self._with_sources()]

    @cached_property
    def _inner(self) -> list[Function]:
        return [h.inner(paths, self.maturity) for h, paths in self._with_sources()]

    def _with_sources(self) -> list[tuple[Statistic, Paths]]:
        return list(zip(self.payoff.h, self._sources, strict=True))

    def _pilot_vectors(self) -> Array:
        """The pilot has a seed of its own, so no estimate reuses it."""
        coarsen = Coarsening(self.grid, -(-self.grid.steps // PILOT_STEPS))
        dim = coarsen(np.zeros((1, self.grid.dim))).shape[1]
        rng = np.random.default_rng(0)
        with progress.part(0, 0):
            return coarsen.lift(pilot_vectors(lambda x: self.inner(coarsen.lift(x)), dim, rng))
