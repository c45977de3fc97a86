"""Calls and puts that a barrier switches on or off."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import erfcx, ndtr

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import BridgedPaths, LinearPaths, Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.models.first_passage import paid_on_reaching
from mlqmc.finance.options.extremes import Extreme, Reached
from mlqmc.finance.options.payoff import Knock, Payoff, Rebated
from mlqmc.finance.options.statistics import FinalPrice
from mlqmc.finance.smoothing.base import NO_BIAS, Bias, Final, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.bridge import bridge_ends, on_the_way
from mlqmc.finance.smoothing.crossing import Exponentials
from mlqmc.finance.smoothing.heavy_tails import ONE_STEP, anchors_for, scales_for
from mlqmc.finance.smoothing.rare_barrier import (
    ends_by_barrier,
    is_rare,
    leap_to_strike,
    paths_to_barrier,
)

# With less movement than this, nothing is random.
STILL = 1e-100


def _barrier_terms(f: PathIntegrand[Paths]) -> tuple[Knock, Extreme, float] | None:
    """Those of a positive barrier that today's price has not reached, with its rebate."""
    match f.payoff:
        case Payoff(Knock() as g, (FinalPrice(), Extreme() as h)):
            rebate = 0.0
        case Payoff(Rebated(g, rebate), (FinalPrice(), Reached(h, level))) if level == g.barrier:
            pass
        case _:
            return None
    suits = h.upward == g.upward and g.barrier > 0 and not g.reached(f.paths.model.underlying)
    return (g, h, rebate) if suits else None


@dataclass(frozen=True)
class PreintegratedBarrier(Rule[LinearPaths]):
    """A barrier on fixings of one asset, with the end of the path integrated out.

    Every price rises with z, so the barrier and the strike each cut its line once.
    """

    g: Knock
    h: Extreme
    rebate: float = 0.0

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        terms, model = _barrier_terms(f), f.paths.model
        suits = isinstance(f.paths, LinearPaths) and model.assets == 1 and model.positive
        return cls(*terms) if terms and suits and terms[1].fixings is not None else None

    def may_jump(self, f: PathIntegrand[LinearPaths]) -> bool:
        return not isinstance(f.paths, BlackScholesPaths)

    def plan(self, f: PathIntegrand[LinearPaths], control: bool) -> Plan:
        if f.paths.model.largest_vol * math.sqrt(f.grid.times[0]) < STILL:
            return Plan()
        # With one factor, no heavy tail is left once the last price is integrated out.
        anchors = anchors_for(f.paths) if self.g.vanilla.side > 0 and f.grid.factors > 1 else 0
        direction = f.paths.rising_direction(FinalPrice().weights(f.paths, 0))
        scales = () if self.may_jump(f) else scales_for(f.paths)
        return Plan(direction, scales=scales, anchors=anchors, rare=is_rare(f, self.g))

    def smooth(self, f: PathIntegrand[LinearPaths], plan: Plan) -> Smoothed:
        if plan.direction is None:
            return Smoothed(f.payment)
        watched = np.arange(f.grid.steps)[self.h.watched(f.grid.times, f.maturity)]
        dates = np.union1d(watched, [f.grid.steps - 1])
        line = f.paths.along(plan.direction, slice(None) if len(dates) == f.grid.steps else dates)
        count, up, side = len(watched), self.g.upward, self.g.vanilla.side
        strike, log_barrier = self.g.vanilla.strike, math.log(self.g.barrier / line.units[0])
        log_strike = math.log(strike) - math.log(line.units[0]) if strike > 0 else -math.inf
        carried = np.exp(f.paths.model.rate * (f.maturity - f.grid.times[watched]))

        def rebate(gaps: Array) -> Array:
            # The barrier is reached by a date if z is past the nearest of the points so far.
            firsts = np.diff(ndtr(-np.minimum.accumulate(gaps, axis=1)), axis=1, prepend=0.0)
            paid: Array = 1 - firsts.sum(axis=1) if self.g.knocks_in else firsts @ carried
            return self.rebate * paid

        def observed(normals: Array) -> tuple[Array, Final]:
            logs, slopes = (part[..., 0] for part in line.at(normals))
            slopes = np.maximum(slopes, STILL**2)
            gaps = (log_barrier - logs[:, :count]) * (up / slopes[..., :count])
            reached_at = up * gaps.min(axis=1, initial=np.inf)
            pays_from = (log_strike - logs[:, -1]) / slopes[..., -1]
            last = Exponentials(line.units, np.exp(logs[:, -1:]), slopes[..., -1:], strike)
            past_both = last.beyond(side * np.maximum(side * reached_at, side * pays_from), side)
            # On the paying side of the barrier's point, an up call or a down put has reached it.
            if (up == side) == self.g.knocks_in:
                value = past_both
            else:
                value = last.beyond(pays_from, side) - past_both
            final = Final(logs[:, -1], slopes[..., -1])
            return value + rebate(gaps) if self.rebate else value, final

        reaching = paths_to_barrier(f, self.g, watched) if plan.rare else None
        found = [
            rows for rows in (reaching, leap_to_strike(f, self.g, watched)) if rows is not None
        ]
        shifts = np.vstack(found) if found else None
        return Smoothed.observing(observed, direction=plan.direction, shifts=shifts)


@dataclass(frozen=True)
class BridgedBarrier(Rule[BridgedPaths]):
    """A barrier that is watched at all times, by the chance that a bridge reaches it in a step.

    Between ends at distances a and b from the barrier, that is exp(-2ab / v) for the step's own
    variance v. Where the bridge is exact any grid gives the price, and one step is enough.

    A knock-out's rebate then has a closed form. Elsewhere it is paid at the mean time at which the
    bridge reaches the barrier, which leaves a bias of second order.
    """

    g: Knock
    rebate: float = 0.0

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        terms, suits = _barrier_terms(f), isinstance(f.paths, BridgedPaths)
        return cls(terms[0], terms[2]) if terms and suits and terms[1].fixings is None else None

    def bias(self, f: PathIntegrand[BridgedPaths]) -> Bias:
        # Gobet, "Weak approximation of killed diffusion using Euler schemes".
        exact = f.paths.exact_bridge and not self._samples_rebate_time(f)
        return NO_BIAS if exact else Bias(1)

    def may_jump(self, f: PathIntegrand[BridgedPaths]) -> bool:
        return not f.paths.exact_bridge

    def plan(self, f: PathIntegrand[BridgedPaths], control: bool) -> Plan:
        if f.grid.dim == 1:
            return replace(ONE_STEP, rare=is_rare(f, self.g))
        bounded = self.g.vanilla.side < 0 and f.paths.model.positive
        return Plan(anchors=0 if bounded else anchors_for(f.paths))

    def smooth(self, f: PathIntegrand[BridgedPaths], plan: Plan) -> Smoothed:
        barrier = math.log(self.g.barrier) if f.paths.model.positive else self.g.barrier
        gains = self.g.upward * f.paths.skew * f.grid.durations

        def observed(normals: Array) -> tuple[Array, Final]:
            prices, variances = f.paths.with_variances(normals)
            ends = bridge_ends(f.paths, prices)
            gaps = self.g.upward * (barrier - ends)
            distances = np.maximum(gaps, 0.0)
            a, b = distances[:, :-1], distances[:, 1:]
            variances = on_the_way(variances, gains, a * b, a + b) if gains.any() else variances
            exponents = -2 * a * b / np.maximum(variances, STILL)
            safe = np.prod(-np.expm1(exponents), axis=1)
            value: Array = self.g.vanilla(prices[:, -1]) * (1 - safe if self.g.knocks_in else safe)
            if self._samples_rebate_time(f):
                value += self.rebate * _carried(f, gaps, variances, exponents)
            elif self.rebate and self.g.knocks_in:
                value += self.rebate * safe
            return value, Final(ends[:, -1])

        shifts = ends_by_barrier(f, self.g) if plan.rare else None
        if not self.rebate or self.g.knocks_in or not isinstance(f.paths, BlackScholesPaths):
            return Smoothed.observing(observed, shifts=shifts)
        model = f.paths.model
        carried = paid_on_reaching(
            spot=model.spot,
            growth=model.growth,
            vol=model.vol,
            maturity=f.maturity,
            barrier=self.g.barrier,
            rate=model.rate,
        )
        return Smoothed.observing(observed, self.rebate * carried, shifts=shifts)

    def _samples_rebate_time(self, f: PathIntegrand[BridgedPaths]) -> bool:
        return bool(self.rebate) and not (
            self.g.knocks_in or isinstance(f.paths, BlackScholesPaths)
        )


def _carried(f: PathIntegrand[Paths], gaps: Array, variances: Array, exponents: Array) -> Array:
    """The expectation of `Reached` given the ends of the bridges.

    Let them be a and b deviations from the barrier, on either side. A bridge that reaches it does
    so on average after the share a M(a + b) of its step, where M is Mills' ratio.
    """
    firsts = -np.diff(np.cumprod(-np.expm1(exponents), axis=1), axis=1, prepend=1.0)
    deviations = np.sqrt(np.maximum(variances, STILL))
    a, b = np.abs(gaps[:, :-1]) / deviations, np.abs(gaps[:, 1:]) / deviations
    shares = a * math.sqrt(math.pi / 2) * erfcx((a + b) / math.sqrt(2))
    left = f.maturity - f.grid.times + (1 - shares) * f.grid.durations
    carried: Array = (firsts * np.exp(f.paths.model.rate * left)).sum(axis=1)
    return carried
