"""One asset under Black-Scholes: S_t = S_0 exp((rate - dividend - vol^2 / 2) t + vol W_t)."""

from dataclasses import dataclass, replace

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array, Selection, tail_sums, unit
from mlqmc.finance.models.base import Line, OneAsset, Paths
from mlqmc.finance.models.stepping import SteppedPaths
from mlqmc.transforms.grid import ForwardSum, Grid


@dataclass(frozen=True, kw_only=True)
class BlackScholes(OneAsset):
    """One asset with constant volatility.

    `rate` and the dividend yield `dividend` are continuously compounded, and like `vol` they are
    fractions a year: 0.3 is 30%.

    >>> BlackScholes(spot=100, rate=0.04, vol=0.3)
    BlackScholes(spot=100.0, rate=0.04, vol=0.3, dividend=0.0)
    """

    label = "Black-Scholes"
    schemes = ("exact", "euler", "milstein")

    spot: float
    rate: float
    vol: float
    dividend: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.store(
            self,
            vol=checks.number("vol", self.vol, 0, limits.MAX_VOL, note="0.3 is 30%"),
        )

    @property
    def largest_vol(self) -> float:
        return self.vol

    def with_vol(self, vol: float) -> "BlackScholes":
        return replace(self, vol=vol)

    def paths(self, times: Array, scheme: str) -> Paths:
        if scheme == "exact":
            return BlackScholesPaths(self, Grid(times))
        return SteppedPaths(Grid(times), self.spot, self.growth, self.vol, scheme == "milstein")


class BlackScholesPaths(Paths):
    def __init__(self, model: BlackScholes, grid: Grid) -> None:
        self.model, self.grid = model, grid
        self._medians = model.spot * np.exp((model.growth - model.vol**2 / 2) * grid.times)
        self._noise = ForwardSum(grid, model.vol)

    def __call__(self, normals: Array) -> Array:
        prices = self._noise(normals)
        np.exp(prices, out=prices)
        # Multiplying last keeps a price that does not move exactly at the spot.
        prices *= self._medians
        return prices

    def logs(self, normals: Array) -> Array:
        logs = self._noise(normals)
        logs += np.log(self._medians)
        return logs

    def forwards(self) -> Array:
        return self.model.spot * np.exp(self.model.growth * self.grid.times)

    def regression_vector(self, weights: Array) -> Array:
        # a_j = vol sqrt(dt_j) times the sum over k >= j of w_k E S_k.
        deviations: Array = self.model.vol * np.sqrt(self.grid.durations)
        return deviations * tail_sums(weights * self.forwards())

    def rising_direction(self, weights: Array) -> Array:
        # Raising every step makes later dates rise faster, which suits the average strike too.
        shape = np.sqrt(self.grid.durations) * tail_sums(weights * self.forwards())
        return unit(np.maximum(shape, 0) if shape.max() > 0 else np.sqrt(self.grid.durations))

    def along(self, direction: Array, dates: Selection) -> Line:
        slopes = self._noise(direction[None]).T[dates]
        return Line(
            units=np.ones(1),
            at=lambda normals: (self.logs(normals)[:, dates, None], slopes),
            forwards=self.forwards()[dates, None],
            spreads=self.model.vol**2 * self.grid.times[dates, None] - slopes**2,
            slopes=slopes,
        )

    def variance(self, weights: Array) -> float:
        """The variance of the sum over dates of weight times price."""
        # With m_k = w_k E S_k, the pair j <= k adds m_j m_k (exp(vol^2 t_j) - 1).
        means = weights * self.forwards()
        spread = np.expm1(self.model.vol**2 * self.grid.times)
        return float((means * spread) @ (2 * tail_sums(means) - means))
