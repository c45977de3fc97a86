"""The schedule of an average: which prices it takes, and their weights on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.base import Fixings, checked_fixings, fixing_times
from mlqmc.finance.reference.average import continuous_average, discrete_average

# Gauss-Legendre on [0, 1], for the integral over one step.
_nodes, _weights = np.polynomial.legendre.leggauss(8)
GAUSS_NODES, GAUSS_WEIGHTS = (_nodes + 1) / 2, _weights / 2


@dataclass(frozen=True)
class Averaging:
    """The mean of the `past` prices and those on the `fixings`, or the mean over all time."""

    maturity: float
    fixings: Fixings
    past: Sequence[float] = ()

    def future(self) -> Array | None:
        """The dates of the prices that are still unknown."""
        if self.fixings is None:
            return None
        times = fixing_times(self.fixings, self.maturity)
        return times[times > 0]

    def dates(self) -> Array | None:
        """The dates to simulate. A finished average still gets one, with no weight."""
        future = self.future()
        return future if future is None or len(future) else np.array([self.maturity])

    def known(self, spot: float) -> Array:
        """The prices that are already fixed, today's among them if it counts."""
        today = isinstance(self.fixings, Sequence) and 0 in self.fixings[:1]
        return np.array([*self.past, *[spot] * today])

    @property
    def share(self) -> float:
        """The weight of one fixing. A continuous average has none."""
        if self.fixings is None:
            return 0.0
        count = self.fixings if isinstance(self.fixings, int) else len(self.fixings)
        return 1 / (count + len(self.past))

    def weights(self, times: Array) -> Array:
        """The paper's rule: each price in the average is taken at the end of its step."""
        future = self.future()
        if future is None:
            return np.diff(times, prepend=0.0) / self.maturity
        weights = np.zeros(len(times))
        np.add.at(weights, np.searchsorted(times, future), self.share)
        return weights

    def trapezoid(self, times: Array, growth: float) -> tuple[float, Array]:
        """The weights of today's price and of the prices at `times`, when each price in the
        average is interpolated between the ends of its step.

        Both ends are first carried to its date at the rate `growth`, so the mean is exact.
        """
        edges = np.concatenate([[0.0], times])
        dates = self.future()
        if dates is None:
            dates = (edges[:-1, None] + np.outer(np.diff(edges), GAUSS_NODES)).ravel()
            shares = np.outer(np.diff(edges) / self.maturity, GAUSS_WEIGHTS).ravel()
        else:
            shares = np.full(len(dates), self.share)
        step = np.searchsorted(times, dates)
        since, until = dates - edges[step], edges[step + 1] - dates
        shares /= since + until
        weights = np.zeros(len(edges))
        np.add.at(weights, step, shares * until * np.exp(growth * since))
        np.add.at(weights, step + 1, shares * since * np.exp(-growth * until))
        return float(weights[0]), weights[1:]

    def on_grid(self, times: Array, spot: float, growth: float, best: bool) -> tuple[float, Array]:
        """The arithmetic average as a known amount, and weights for the prices at `times`."""
        today, weights = self.trapezoid(times, growth) if best else (0.0, self.weights(times))
        return today * spot + self.share * float(self.known(spot).sum()), weights


def checked_schedule(fixings: object, past: object, maturity: float) -> dict[str, object]:
    """The fields `fixings` and `past` of an average."""
    prices = checks.numbers("past", past, limits.MIN_PRICE, limits.MAX_PRICE, limits.MAX_PAST)
    if prices and fixings is None:
        allowed = "empty for a continuous average, where a price has no weight (give fixings)"
        checks.refuse("past", past, allowed)
    return {
        "fixings": checked_fixings(fixings, maturity, may_be_empty=bool(prices)),
        "past": prices,
    }


def arithmetic_reference(
    schedule: Averaging, model: BlackScholes, strike: float, kind: str, *, digital: bool = False
) -> float | None:
    """The expected payment of a call or put on the average."""
    spot, growth, vol = model.spot, model.growth, model.vol
    future = schedule.future()
    if future is None:
        return continuous_average(
            spot=spot,
            maturity=schedule.maturity,
            growth=growth,
            vol=vol,
            strike=strike,
            kind=kind,
            digital=digital,
        )
    return discrete_average(
        times=future,
        weights=np.full(len(future), schedule.share * spot),
        growth=growth,
        vol=vol,
        strike=strike - schedule.share * float(schedule.known(spot).sum()),
        kind=kind,
        digital=digital,
    )
