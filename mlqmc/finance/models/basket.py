"""A weighted sum of correlated Black-Scholes assets.

The log prices have the covariance of time, min(s, t), times that of the assets. So a path needs one
factorisation of the assets' correlation, and none of the whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy.optimize import nnls

from mlqmc import checks, limits
from mlqmc.arrays import Array, Selection, tail_sums, unit
from mlqmc.finance.models.base import Line, Model, Paths, checked_rate
from mlqmc.finance.models.correlation import Correlation, checked_correlation, factorise
from mlqmc.transforms.grid import Grid

MAX_WEIGHT = 1e6


@dataclass(frozen=True, kw_only=True)
class Basket(Model):
    """Options are written on the sum of weight times price over the assets.

    `correlation` is one number for every pair, or a matrix, which may be singular. `weights` are
    equal and sum to 1 by default. A negative one makes a spread.

    >>> Basket(spots=[100, 90], rate=0.04, vols=[0.3, 0.2], correlation=0.5).weights is None
    True
    """

    label = "Basket"

    spots: Sequence[float]
    rate: float
    vols: Sequence[float]
    correlation: float | Sequence[Sequence[float]]
    weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        most = limits.MAX_ASSETS
        spots = checks.numbers("spots", self.spots, limits.MIN_PRICE, limits.MAX_PRICE, most)
        if not spots:
            checks.refuse("spots", self.spots, "at least one price")

        def one_each(field: str, value: object, low: float, high: float) -> tuple[float, ...]:
            numbers = checks.numbers(field, value, low, high, most)
            if len(numbers) != len(spots):
                checks.refuse(field, value, f"{len(spots)} numbers, one for each of the spots")
            return numbers

        checks.store(
            self,
            spots=spots,
            rate=checked_rate("rate", self.rate),
            vols=one_each("vols", self.vols, 0, limits.MAX_VOL),
            correlation=checked_correlation(self.correlation, len(spots)),
        )
        if self.weights is not None:
            checks.store(self, weights=one_each("weights", self.weights, -MAX_WEIGHT, MAX_WEIGHT))

    @cached_property
    def _holdings(self) -> Array:
        """What each asset adds to the basket today."""
        weights = 1 / len(self.spots) if self.weights is None else np.array(self.weights)
        holdings: Array = np.array(self.spots) * weights
        return holdings

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        return factorise(cast(Correlation, self.correlation), np.abs(self._holdings) * self.vols)

    @property
    def underlying(self) -> float:
        return float(self._holdings.sum())

    @property
    def gross(self) -> float:
        return float(np.abs(self._holdings).sum())

    @property
    def growth(self) -> float:
        return self.rate

    @property
    def largest_vol(self) -> float:
        return max(self.vols)

    @property
    def factors(self) -> int:
        return len(self._factors[1])

    def with_vol(self, vol: float) -> "Basket":
        shares = np.divide(self.vols, max(self.vols)) if any(self.vols) else np.ones(len(self.vols))
        return replace(self, vols=tuple(vol * shares))

    def moved(self, field: str, step: float) -> Model | None:
        """The spots move in proportion, which only a basket with no short asset can follow, and the
        volatilities in parallel.
        """
        if field == "vol":
            return replace(self, vols=[vol + step for vol in self.vols])
        if field == "spot" and self._holdings.min() >= 0 < self.underlying:
            return replace(self, spots=[spot * (1 + step / self.underlying) for spot in self.spots])
        return super().moved(field, step)

    def paths(self, times: Array, scheme: str) -> Paths:
        root, variances = self._factors
        grid = Grid(times, tuple(variances))
        return BasketPaths(grid, self._holdings, self.rate, root * np.array(self.vols)[:, None])


class BasketPaths(Paths):
    """`loadings` has a row for each asset: how much each factor moves its log price."""

    def __init__(self, grid: Grid, holdings: Array, rate: float, loadings: Array) -> None:
        self.grid, self._holdings, self._loadings = grid, holdings, loadings
        self._growth = np.exp(rate * grid.times)
        self._variances = np.outer(grid.times, (loadings**2).sum(axis=1))
        self._drifts = rate * grid.times[:, None] - self._variances / 2

    def __call__(self, normals: Array) -> Array:
        logs = self._log_returns(normals)
        values = np.exp(logs, out=logs).reshape(-1, len(self._holdings)) @ self._holdings
        return values.reshape(len(normals), -1)

    def _noise(self, normals: Array) -> Array:
        factors = self.grid.brownian(normals).reshape(-1, self.grid.factors)
        return (factors @ self._loadings.T).reshape(len(normals), *self._drifts.shape)

    def _log_returns(self, normals: Array) -> Array:
        logs = self._noise(normals)
        logs += self._drifts
        return logs

    def forwards(self) -> Array:
        forwards: Array = self._holdings.sum() * self._growth
        return forwards

    def regression_vector(self, weights: Array) -> Array:
        # The paper's sum of exponentials, whose vector is here a product of time and assets.
        return np.outer(self._in_time(weights), self._holdings @ self._loadings).ravel()

    def _in_time(self, weights: Array) -> Array:
        deviations: Array = np.sqrt(self.grid.durations)
        return deviations * tail_sums(weights * self._growth)

    def rising_direction(self, weights: Array) -> Array | None:
        """The nearest mix of factors under which no holding loses: a projection on a cone."""
        wanted, in_time = unit(self._holdings @ self._loadings), self._in_time(weights)
        gains = np.array([unit(row) for row in np.sign(self._holdings)[:, None] * self._loadings])
        mix = wanted + nnls(gains.T, -wanted, maxiter=100 * len(gains))[0] @ gains
        if np.linalg.norm(mix) < 1e-3 or not in_time.any():
            return None
        return unit(np.outer(in_time, mix).ravel())

    def along(self, direction: Array, dates: Selection) -> Line:
        slopes = self._noise(direction[None])[0, dates]
        return Line(
            units=self._holdings,
            at=lambda normals: (self._log_returns(normals)[:, dates], slopes),
            forwards=np.broadcast_to(self._growth[dates, None], slopes.shape),
            spreads=self._variances[dates] - slopes**2,
            slopes=slopes,
        )
