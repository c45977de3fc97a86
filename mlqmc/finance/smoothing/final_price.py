"""A control variate for any payoff, where the model knows its puts but takes inexact steps.

A pilot regresses what the rule samples on a few puts on the final price. What they explain is then
known exactly, with its share of the time steps' bias.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.engine.coarsening import Coarsening
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.smoothing.base import Bias, Final, Plan, Rule, Smoothed, project_out

# The puts are struck at these quantiles of the final price.
QUANTILES = 0.01, 0.06, 0.16, 0.3, 0.45, 0.6, 0.75, 0.88, 0.97
# The pilot has a seed of its own, so no estimate reuses it.
SEED, PILOT_NORMALS, FEWEST_PATHS, MOST_PATHS = 2**64 + 2, 2**17, 256, 2048
# Against the puts' own variances. It keeps nearly equal puts from cancelling wildly.
RIDGE = 1e-6


@dataclass(frozen=True)
class _Fit:
    """Strikes are in units of the forward. The last column is the price itself."""

    strikes: Array
    coefficients: Array
    mean: float


@dataclass(frozen=True, eq=False)
class Controlled(Rule[Any]):
    """Another rule, less the fit that is made once, on the grid of `pilot`, for all levels."""

    rule: Rule[Any]
    pilot: Callable[[], PathIntegrand[Any]]
    _fits: dict[int, _Fit | None] = field(default_factory=dict)

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        return None  # it only wraps a rule that has matched

    def bias(self, f: PathIntegrand[Any]) -> Bias:
        return self.rule.bias(f)

    def coarsening(self, f: PathIntegrand[Any], refinement: int) -> Coarsening:
        return self.rule.coarsening(f, refinement)

    def prepare(self, f: PathIntegrand[Any]) -> PathIntegrand[Any]:
        return self.rule.prepare(f)

    def plan(self, f: PathIntegrand[Any], control: bool) -> Plan:
        return replace(self.rule.plan(f, control), final_control=control)

    def smooth(self, f: PathIntegrand[Any], plan: Plan) -> Smoothed:
        smoothed = self.rule.smooth(f, plan)
        if not plan.final_control or (observed := smoothed.observed) is None:
            return smoothed
        if plan.side not in self._fits:
            self._fits[plan.side] = self._fit(plan.side)
        if (fit := self._fits[plan.side]) is None:
            return smoothed
        forward = f.paths.forwards()[-1]

        def remainder(normals: Array) -> Array:
            value, final = observed(normals)
            return value - _puts(final, forward, fit.strikes) @ fit.coefficients

        return replace(smoothed, remainder=remainder, known=smoothed.known + fit.mean)

    def _fit(self, side: int) -> _Fit | None:
        f = self.pilot()
        smoothed = self.rule.smooth(f, replace(self.rule.plan(f, control=False), side=side))
        if smoothed.observed is None:
            return None
        rng, forward = np.random.default_rng(SEED), f.paths.forwards()[-1]
        count = min(max(PILOT_NORMALS // f.grid.dim, FEWEST_PATHS), MOST_PATHS)
        normals = project_out(smoothed.direction, rng.standard_normal((count, f.grid.dim)))
        values, final = smoothed.observed(normals)
        logs = final.logs - np.log(forward) + final.deviations * rng.standard_normal(count)
        strikes, time = np.exp(np.quantile(logs, QUANTILES).round(10)), float(f.grid.times[-1])
        puts = [f.paths.model.unit_put(time, strike) for strike in strikes.tolist()]
        if None in puts or not np.isfinite(values).all():
            return None
        columns = _puts(final, forward, strikes)
        spreads = columns.std(axis=0)
        scales = np.divide(1, spreads, out=np.zeros_like(spreads), where=spreads > 1e-9)
        # The price itself would bring in a heavy tail that the payoff may not have.
        scales[-1] *= f.paths.model.light_tailed(time)
        scaled = (columns - columns.mean(axis=0)) * scales
        normal = scaled.T @ scaled + RIDGE * count * np.eye(len(scales))
        coefficients = scales * np.linalg.solve(normal, scaled.T @ (values - values.mean()))
        return _Fit(strikes, coefficients, float(coefficients @ [*puts, 1.0]))


def _puts(final: Final, forward: float, strikes: Array) -> Array:
    """Black's formula for each put, and then the price's mean, over what was integrated out."""
    logs, deviations = (
        (final.logs - np.log(forward))[:, None],
        np.reshape(final.deviations, (-1, 1)),
    )
    means = np.exp(logs + deviations**2 / 2)
    if not deviations.any():
        return np.hstack([np.maximum(strikes - means, 0.0), means])
    d = (np.log(strikes) - logs) / np.maximum(deviations, 1e-100)
    return np.hstack([strikes * ndtr(d) - means * ndtr(d - deviations), means])
