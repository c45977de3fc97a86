"""A call or put that a barrier switches on or off."""

import math
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array, unit
from mlqmc.finance.models.base import Paths
from mlqmc.finance.payoffs.base import Plan, Smoothed
from mlqmc.finance.payoffs.crossing import Exponentials
from mlqmc.finance.payoffs.extremes import ExtremePayoff, on_one_step

# With less movement than this, nothing is random.
STILL = 1e-100


@dataclass(frozen=True, eq=False)
class BarrierPayoff(ExtremePayoff):
    """The barrier is watched on the dates of the grid. Today's price has not reached it."""

    barrier: float
    knocks_in: bool
    strike: float
    side: int

    def __call__(self, prices: Array) -> Array:
        reached = self.upward * (self.extreme(prices, self.model.spot) - self.barrier) >= 0
        return np.where(reached == self.knocks_in, self._vanilla(prices[:, -1]), 0.0)

    def _vanilla(self, last: Array) -> Array:
        return np.maximum(self.side * (last - self.strike), 0.0)

    def plan(self, paths: Paths, control: bool) -> Plan:
        if self.model.vol * math.sqrt(self.times[0]) < STILL:
            return Plan()
        # The end of the path, with no heavy tail left once it is integrated out.
        return Plan(unit(np.sqrt(paths.grid.durations)))

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        """Every price rises with z, so the barrier and the strike each cut its line once."""
        if plan.direction is None:
            return super().smoothed(paths, plan)
        line, watched, up = paths.along(plan.direction, slice(None)), self.watched, self.upward
        log_strike = math.log(self.strike) if self.strike else -math.inf

        def rest(normals: Array) -> Array:
            logs, slopes = (part[..., 0] for part in line.at(normals))
            gaps = (math.log(self.barrier) - logs[:, :watched]) * (up / slopes[:watched])
            reached_at = up * gaps.min(axis=1, initial=np.inf)
            pays_from = (log_strike - logs[:, -1]) / slopes[-1]
            last = Exponentials(np.ones(1), np.exp(logs[:, -1:]), slopes[-1:], self.strike)
            both_from = self.side * np.maximum(self.side * reached_at, self.side * pays_from)
            past_both = last.beyond(both_from, self.side)
            # On the paying side of the barrier's point, an up call or a down put has reached it.
            if (up == self.side) == self.knocks_in:
                return past_both
            return last.beyond(pays_from, self.side) - past_both

        return Smoothed(rest)


@dataclass(frozen=True, eq=False)
class BridgedBarrierPayoff(BarrierPayoff):
    """The barrier is watched at all times, by the chance that a bridge reaches it within a step.

    Between log prices at distances a and b from the barrier, that is exp(-2ab / (vol^2 dt)). So any
    grid gives the exact price, and one step is enough.
    """

    def __call__(self, prices: Array) -> Array:
        return self._of_logs(np.log(prices))

    def _of_logs(self, logs: Array) -> Array:
        path = np.column_stack([np.full(len(logs), math.log(self.model.spot)), logs])
        distances = np.maximum(self.upward * (math.log(self.barrier) - path), 0.0)
        variances = np.maximum(self.model.vol**2 * np.diff(self.times, prepend=0.0), STILL)
        safe = np.prod(-np.expm1(-2 * distances[:, :-1] * distances[:, 1:] / variances), axis=1)
        value: Array = self._vanilla(np.exp(logs[:, -1])) * (1 - safe if self.knocks_in else safe)
        return value

    def plan(self, paths: Paths, control: bool) -> Plan:
        return Plan()

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        return on_one_step(self._of_logs, paths)
