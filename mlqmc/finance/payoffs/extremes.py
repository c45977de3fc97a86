"""What barriers and lookbacks share: the extreme of one Black-Scholes path."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.engine.widening import widen
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholes, BlackScholesPaths
from mlqmc.finance.payoffs.base import Payoff, Smoothed

# A payoff on one step is cheap enough to sample far into both tails.
ONE_STEP_WIDER = 2.0


@dataclass(frozen=True, eq=False)
class ExtremePayoff(Payoff):
    """A payoff on the last price and on the extreme of today's and the first `watched` prices.

    `upward` is 1 for the maximum and -1 for the minimum. The inner functions are the logarithms of
    the two, whose regression vectors are known.
    """

    model: BlackScholes
    times: Array
    watched: int
    upward: int

    def extreme(self, path: Array, today: float) -> Array:
        """The extreme of each row, of prices or of their logarithms."""
        pick = np.max if self.upward > 0 else np.min
        extreme: Array = pick(path[:, : self.watched], axis=1, initial=today)
        return extreme

    def inner(self, prices: Array) -> Array:
        return np.log(np.column_stack([prices[:, -1], self.extreme(prices, self.model.spot)]))

    def sensitivities(self) -> Array:
        rows = np.zeros((2, len(self.times)))
        rows[0, -1] = 1.0
        rows[1, : self.watched] = self._chances_of_holding_the_extreme()
        rows /= self.model.spot * np.exp(self.model.growth * self.times)
        return rows

    @property
    def drift(self) -> float:
        """The log price's drift towards the extreme."""
        return self.upward * (self.model.growth - self.model.vol**2 / 2)

    def _chances_of_holding_the_extreme(self) -> Array:
        """By Sparre Andersen, step k of n has the chance p_k q_(n-k), where k p_k is the sum over
        i of P(W_i > 0) p_(k-i), and q is the same for P(W_i <= 0).

        That holds for even steps. Uneven ones borrow its law, which costs speed but adds no bias.
        """
        if self.watched == 0:
            return np.zeros(0)
        n, times = self.watched, self.times[: self.watched]
        even = np.linspace(0, times[-1], n + 1)
        rising = ndtr(self.drift * np.sqrt(even[1:]) / max(self.model.vol, 1e-100))
        signs, walks = np.array([rising, 1 - rising]), np.ones((2, n + 1))
        for k in range(1, n + 1):
            walks[:, k] = np.einsum("ij,ij->i", signs[:, :k], walks[:, k - 1 :: -1]) / k
        by_then = np.cumsum(walks[0] * walks[1, ::-1])
        chances: Array = np.diff(np.interp(times, even, by_then), prepend=by_then[0])
        return chances


def tilted(f: Callable[[Array], Array], paths: Paths, anchors: int) -> Callable[[Array], Array]:
    """A function of the normals with the mean of f(log prices), and no heavy tail.

    A payoff that grows with the price owes its mean to paths too rare to sample. So sample today's
    measure and, for a few dates t, the one that weights each path by S_t / E S_t, under which log
    prices gain vol^2 min(s, t). Dividing by the sum of those weights keeps the mean.
    """
    assert isinstance(paths, BlackScholesPaths)
    times = paths.grid.times
    dates = np.unique(np.searchsorted(times, np.arange(1, anchors + 1) / anchors * times[-1]))
    shifts = paths.model.vol**2 * np.minimum.outer(np.append(0, times[dates]), times)
    log_forwards = np.log(paths.forwards()[dates])

    def mixture(normals: Array) -> Array:
        logs, total = paths.logs(normals), np.zeros(len(normals))
        for shift in shifts:
            moved = logs + shift
            total += f(moved) / (1 + np.exp(moved[:, dates] - log_forwards).sum(axis=1))
        return total

    return mixture


def on_one_step(f: Callable[[Array], Array], paths: Paths) -> Smoothed:
    """Sample a function of the last log price alone."""
    mixture = tilted(f, paths, anchors=1)

    def rest(normals: Array) -> Array:
        wide = normals.copy()
        return widen(wide, [ONE_STEP_WIDER]) * mixture(wide)

    return Smoothed(rest)
