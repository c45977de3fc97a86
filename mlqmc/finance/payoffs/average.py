"""Payoffs on a weighted sum of prices, or of their logarithms.

Along a rising direction z, the sum crosses the strike at one z*, and the expectation over z has a
closed form that is smooth in the other normals. The same form with z* held fixed is linear in the
prices, so its mean is known: that is the control variate.
"""

from dataclasses import dataclass, replace

import numpy as np

from mlqmc.arrays import Array, Selection, product
from mlqmc.finance.models.base import Line, Paths
from mlqmc.finance.payoffs.base import Payoff, Plan, Smoothed
from mlqmc.finance.payoffs.crossing import Exponentials
from mlqmc.finance.payoffs.geometric_control import geometric_control

# When a log price keeps more variance than this after z is taken out, the price has too heavy a
# tail to sample. The control variate then does harm, and only a bounded side has an honest error.
HEAVY = 1.5


@dataclass(frozen=True, eq=False)
class SumPayoff(Payoff):
    """max(side * (the sum of w_k S_k - strike), 0). `side` is 1 for a call and -1 for a put."""

    weights: Array
    strike: float
    side: int

    def __call__(self, prices: Array) -> Array:
        excess = product(prices, self.side * self.weights)
        excess -= self.side * self.strike
        return np.maximum(excess, 0.0, out=excess)

    def inner(self, prices: Array) -> Array:
        return (prices @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return self.weights[None]

    def plan(self, paths: Paths, control: bool) -> Plan:
        direction = paths.rising_direction(self.weights)
        if direction is None:
            return Plan(side=-1)
        line = paths.along(direction, self._dates)
        if line.slopes is None:
            return self._plan_with_random_slopes(line, direction, control)
        if line.spreads.max(initial=0) > HEAVY:
            if self.weights.min() >= 0:
                return Plan(direction, side=-1)
            # The average strike's call is bounded by the last price, so take all of that out.
            return Plan(paths.rising_direction(np.maximum(self.weights, 0)), side=1)
        # Out of the money there is least to sample, and least to cancel.
        side = -1 if self._mean(paths) > 0 else 1
        # The rest is tame if z moves the sum more than the curvature in the other normals does.
        means = np.outer(self.weights[self._dates], line.units) * line.forwards
        tame = (means * line.slopes).sum() >= (np.abs(means) * line.spreads).sum()
        return Plan(direction, control, side, tame=bool(control and tame))

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        # Parity, call - put = mean - strike, turns the sampled side into the wanted one.
        parity = self.side * self._mean(paths) if plan.side != self.side else 0.0
        if plan.direction is None:
            sampled = replace(self, side=plan.side)
            return Smoothed(lambda normals: sampled(paths(normals)), parity)
        line = paths.along(plan.direction, self._dates)
        weights = np.outer(self.weights[self._dates], line.units).ravel()
        if line.slopes is None:
            return self._with_random_slopes(line, weights, plan, parity)
        # The path on which every price is at its mean, given z.
        slopes = line.slopes.ravel()
        sizes = line.forwards.ravel() * np.exp(-(slopes**2) / 2)
        mean_path = Exponentials(weights, sizes[None], slopes, self.strike)
        fixed = float(mean_path.crossing()[0])

        def rest(normals: Array) -> Array:
            sizes = np.exp(line.at(normals)[0].reshape(len(normals), len(weights)))
            total = Exponentials(weights, sizes, slopes, self.strike)
            value = self.given_rest(total, total.crossing(fixed), plan.side)
            if plan.control:
                value -= self.control(total, mean_path, fixed, plan.side)
            return value

        if plan.control:
            return Smoothed(rest, float(self.control(mean_path, mean_path, fixed, self.side)[0]))
        return Smoothed(rest, parity)

    def _plan_with_random_slopes(self, line: Line, direction: Array, control: bool) -> Plan:
        """The put, which is bounded; or a European call that has less noise and no heavy tail.

        Steps keep parity only in the limit, so every level must make the same choice.
        """
        if self.weights[:-1].any() or self.weights[-1] != 1:
            return Plan(direction, control and len(line.forwards) > 1, side=-1)
        forward, spread = line.forwards[0, 0], line.spreads[0, 0]
        call = line.light_calls and spread < HEAVY and forward < self.strike * (1 + spread**0.5 / 2)
        return Plan(direction, side=1 if call else -1)

    def _with_random_slopes(
        self, line: Line, weights: Array, plan: Plan, parity: float
    ) -> Smoothed:
        control = geometric_control(line, weights, self.strike) if plan.control else None

        def rest(normals: Array) -> Array:
            logs, slopes = line.at(normals)
            total = Exponentials(weights, np.exp(logs[..., 0]), slopes[..., 0], self.strike)
            value = total.beyond(total.crossing(), plan.side)
            return value - control.given_rest(logs, slopes) if control else value

        return Smoothed(rest, parity + (control.mean if control else 0.0))

    def given_rest(self, total: Exponentials, crossing: Array, side: int) -> Array:
        """The payoff's expectation over z."""
        return total.beyond(crossing, side)

    def control(
        self, total: Exponentials, mean_path: Exponentials, fixed: float, side: int
    ) -> Array:
        """The part of that which is linear in the prices, about the mean path's crossing."""
        return total.beyond(fixed, side)

    @property
    def _dates(self) -> Selection:
        return _weighted(self.weights)

    def _mean(self, paths: Paths) -> float:
        return float(self.weights @ paths.forwards() - self.strike)


@dataclass(frozen=True, eq=False)
class ProductPayoff(Payoff):
    """max(side * (scale * the product of S_k^w_k - strike), 0), for one asset."""

    weights: Array
    scale: float
    strike: float
    side: int
    forwards: Array

    def __call__(self, prices: Array) -> Array:
        mean = self.scale * np.exp(np.log(prices) @ self.weights)
        return np.maximum(self.side * (mean - self.strike), 0.0)

    def inner(self, prices: Array) -> Array:
        return (np.log(prices) @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return (self.weights / self.forwards)[None]

    def plan(self, paths: Paths, control: bool) -> Plan:
        return Plan(paths.rising_direction(self.weights / self.forwards))

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        if plan.direction is None:
            return super().smoothed(paths, plan)
        dates = _weighted(self.weights)
        line = paths.along(plan.direction, dates)

        def rest(normals: Array) -> Array:
            logs, slopes = (self.weights[dates] @ part for part in line.at(normals))
            mean = Exponentials(np.array([self.scale]), np.exp(logs), slopes, self.strike)
            return mean.beyond(mean.crossing(), self.side)

        return Smoothed(rest)


def _weighted(weights: Array) -> Selection:
    return slice(None) if weights.all() else np.flatnonzero(weights)
