"""Any g of continuous averages and extremes: what happens between two dates is filled in.

An average takes the trapezoid rule, and an extreme the bridge with the step's own variance.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mlqmc.arrays import Array, unit
from mlqmc.engine.coarsening import Coarsening
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import BridgedPaths, Paths
from mlqmc.finance.options.extremes import Extreme
from mlqmc.finance.options.statistics import OfAsset, log
from mlqmc.finance.smoothing.base import NO_BIAS, Bias, Final, Plan, Smoothed
from mlqmc.finance.smoothing.bridge import BridgeCoarsening, PathsWithBridges
from mlqmc.finance.smoothing.plain import Plain


@dataclass(frozen=True)
class BetweenDates(Plain):
    """`ways` has 1 if the highest price is watched continuously, and -1 if the lowest is."""

    ways: tuple[int, ...]

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        continuous = f.payoff.continuous(f.maturity)
        ways = tuple(sorted({h.upward for h in continuous if isinstance(h, Extreme)}))
        known = all(h.trapezoid or isinstance(h, Extreme) for h in continuous)
        bridged = isinstance(f.paths, BridgedPaths) and not any(
            isinstance(h, OfAsset) or h.assets for h in f.payoff.h
        )
        return cls(ways) if continuous and known and (bridged or not ways) else None

    def bias(self, f: PathIntegrand[Paths]) -> Bias:
        # The two extremes of one step are drawn independently, which is right only in the limit.
        exact = isinstance(f.paths, PathsWithBridges) and f.paths.paths.exact_bridge
        one_extreme = len(self.ways) == 1 and not any(
            h.trapezoid for h in f.payoff.continuous(f.maturity)
        )
        return NO_BIAS if exact and one_extreme else Bias(1)

    def prepare(self, f: PathIntegrand[Any]) -> PathIntegrand[Paths]:
        return replace(f, paths=PathsWithBridges(f.paths, self.ways)) if self.ways else f

    def smooth(self, f: PathIntegrand[Paths], plan: Plan) -> Smoothed:
        if not isinstance(paths := f.paths, PathsWithBridges):
            return super().smooth(f, plan)
        on_grid = [h.on(paths, f.maturity) for h in f.payoff.h]

        def observed(normals: Array) -> tuple[Array, Final]:
            prices, extremes = paths.with_extremes(normals)
            values = [
                extremes[h.upward] if isinstance(h, Extreme) and h.fixings is None else take(prices)
                for h, take in zip(f.payoff.h, on_grid, strict=True)
            ]
            return f.checked(f.payoff.g(*values), len(normals)), Final(log(prices[:, -1]))

        return Smoothed.observing(observed)

    def coarsening(self, f: PathIntegrand[Paths], refinement: int) -> Coarsening:
        if len(self.ways) == 1 and refinement == 2 and f.grid.steps % 2 == 0:
            vector = f.paths.regression_vector(np.ones(f.grid.steps))
            if vector is not None and (mix := unit(vector[: f.grid.factors])).any():
                return BridgeCoarsening(f.grid, self.ways[0] * mix)
        return Coarsening(f.grid, refinement)
