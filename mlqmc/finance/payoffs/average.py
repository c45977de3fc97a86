"""Payoffs on a weighted sum of prices.

Along a rising direction z, the sum crosses the strike at one z*, and the expectation over z has a
closed form that is smooth in the other normals. The same form with z* held fixed is linear in the
prices, so its mean is known: that is the control variate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from mlqmc.arrays import Array, Selection, nonzero, product
from mlqmc.finance.models.base import Line, Paths
from mlqmc.finance.payoffs.base import Member, Payoff, Plan, Smoothed, Stack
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
        # A spread's small pilots were measured to be skewed even so.
        return Plan(direction, control, side, tame=bool(control and tame and line.units.min() >= 0))

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        if plan.direction is None:
            sampled = replace(self, side=plan.side)
            return Smoothed(lambda normals: sampled(paths(normals)), self._parity(paths, plan))
        line = paths.along(plan.direction, self._dates)
        if line.slopes is None:
            return self._with_random_slopes(line, plan, self._parity(paths, plan))
        alone = self._stacked([(self, paths, plan)], [line])
        return Smoothed(lambda normals: alone.rest([normals])[0], float(alone.known[0]))

    @classmethod
    def stack(cls, members: Sequence[Member]) -> Stack:
        lines = [
            paths.along(plan.direction, payoff._dates)
            for payoff, paths, plan in members
            if type(payoff) is cls and plan.direction is not None
        ]
        shapes = {None if line.slopes is None else line.slopes.shape for line in lines}
        if len(lines) < len(members) or len(shapes) > 1 or None in shapes:
            return super().stack(members)
        return cls._stacked(cast(Sequence[tuple[SumPayoff, Paths, Plan]], members), lines)

    @classmethod
    def _stacked(
        cls, members: Sequence[tuple["SumPayoff", Paths, Plan]], lines: list[Line]
    ) -> Stack:
        """All at once, in arrays indexed by payoff, sample and term."""
        payoffs = [payoff for payoff, _, _ in members]
        weights = np.array(
            [
                (p.weights[p._dates, None] * line.units).ravel()
                for p, line in zip(payoffs, lines, strict=True)
            ]
        )
        shape = len(lines), 1, weights.shape[1]
        slopes = np.array([line.slopes for line in lines]).reshape(shape)
        forwards = np.array([line.forwards for line in lines]).reshape(shape)
        strikes, wanted, sampled, controlled = np.array(
            [(p.strike, p.side, plan.side, plan.control) for p, _, plan in members]
        ).T[..., None]
        # The path on which every price is at its mean, given z.
        mean_path = Exponentials(weights, forwards * np.exp(-(slopes**2) / 2), slopes, strikes)
        fixed = mean_path.crossing()

        def rest(normals: Sequence[Array]) -> Array:
            sizes = np.empty((len(lines), len(normals[0]), weights.shape[1]))
            for own, line, x in zip(sizes, lines, normals, strict=True):
                np.exp(line.at(x)[0].reshape(own.shape), out=own)
            total = Exponentials(weights, sizes, slopes, strikes)
            value = cls.given_rest(total, total.crossing(fixed), sampled)
            if controlled.any():
                value -= controlled * cls.control(total, mean_path, fixed, sampled)
            return value

        known = cls.control(mean_path, mean_path, fixed, wanted)[:, 0]
        for k, (payoff, paths, plan) in enumerate(members):
            if not plan.control:
                known[k] = payoff._parity(paths, plan)
        return Stack(rest, known)

    def _parity(self, paths: Paths, plan: Plan) -> float:
        """What turns the sampled side into the wanted one: call - put = mean - strike."""
        return self.side * self._mean(paths) if plan.side != self.side else 0.0

    def _plan_with_random_slopes(self, line: Line, direction: Array, control: bool) -> Plan:
        """The put, which is bounded; or a European call that has less noise and no heavy tail.

        Steps keep parity only in the limit, so every level must make the same choice.
        """
        if self.weights[:-1].any() or self.weights[-1] != 1:
            return Plan(direction, control and len(line.forwards) > 1, side=-1)
        forward, spread = line.forwards[0, 0], line.spreads[0, 0]
        call = line.light_calls and spread < HEAVY and forward < self.strike * (1 + spread**0.5 / 2)
        return Plan(direction, side=1 if call else -1)

    def _with_random_slopes(self, line: Line, plan: Plan, parity: float) -> Smoothed:
        weights = self.weights[self._dates]
        control = geometric_control(line, weights, self.strike) if plan.control else None

        def rest(normals: Array) -> Array:
            logs, slopes = line.at(normals)
            total = Exponentials(weights, np.exp(logs[..., 0]), slopes[..., 0], self.strike)
            value = total.beyond(total.crossing(), plan.side)
            return value - control.given_rest(logs, slopes) if control else value

        return Smoothed(rest, parity + (control.mean if control else 0.0))

    @staticmethod
    def given_rest(total: Exponentials, crossing: Array, side: Array) -> Array:
        """The payoff's expectation over z."""
        return total.beyond(crossing, side)

    @staticmethod
    def control(total: Exponentials, mean_path: Exponentials, fixed: Array, side: Array) -> Array:
        """The part of that which is linear in the prices, about the mean path's crossing."""
        return total.beyond(fixed, side)

    @cached_property
    def _dates(self) -> Selection:
        return nonzero(self.weights)

    def _mean(self, paths: Paths) -> float:
        return float(self.weights @ paths.forwards() - self.strike)
