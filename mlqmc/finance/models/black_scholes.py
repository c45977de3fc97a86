"""One asset under Black-Scholes: S_t = S_0 exp((rate - dividend - vol^2 / 2) t + vol W_t)."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from scipy.special import ndtr

from mlqmc import limits
from mlqmc.arrays import Array, Index, tail_sums, unit
from mlqmc.finance.fields import VOLATILITY, Control, NumberField, SweepRange
from mlqmc.finance.models.base import (
    BridgedPaths,
    Dividend,
    Line,
    LinearPaths,
    OneAsset,
    Paths,
    Rate,
    Spot,
)
from mlqmc.finance.models.stepping import SteppedPaths
from mlqmc.transforms.grid import ForwardSum, Grid

Vol = Annotated[
    float,
    NumberField(
        "Volatility",
        "The standard deviation of a year's log return: 0.3 is 30%.",
        low=0,
        high=limits.MAX_VOL,
        example=0.3,
        symbol="σ",
        unit=VOLATILITY,
        other_names=("sigma", "σ", "volatility", "implied vol", "implied volatility"),
        control=Control(0.0, 1.5, 0.01, slider=True),
        sweep=SweepRange(2 / 3, 0.1),
    ),
]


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

    spot: Spot
    rate: Rate
    vol: Vol
    dividend: Dividend = 0.0

    def paths(self, times: Array, scheme: str) -> Paths:
        if scheme == "exact":
            return BlackScholesPaths(self, Grid(times))
        return SteppedPaths(self, Grid(times), self.vol, milstein=scheme == "milstein")

    @property
    def factors(self) -> int:
        return 1

    @property
    def largest_vol(self) -> float:
        return self.vol

    def with_vol(self, vol: float) -> "BlackScholes":
        return replace(self, vol=vol)


class BlackScholesPaths(LinearPaths, BridgedPaths):
    exact_bridge = True
    model: BlackScholes

    def __init__(self, model: BlackScholes, grid: Grid) -> None:
        super().__init__(model, grid)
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

    def regression_vector(self, weights: Array) -> Array:
        # a_j = vol sqrt(dt_j) times the sum over k >= j of w_k E S_k.
        deviations: Array = self.model.vol * np.sqrt(self.grid.durations)
        return deviations * tail_sums(weights * self.forwards())

    def rising_direction(self, weights: Array) -> Array:
        shape = np.sqrt(self.grid.durations) * tail_sums(weights * self.forwards())
        return unit(np.maximum(shape, 0) if shape.max() > 0 else np.sqrt(self.grid.durations))

    def along(self, direction: Array, dates: Index) -> Line:
        slopes = self._noise(direction[None]).T[dates]
        return Line(
            units=np.ones(1),
            at=lambda normals: (self.logs(normals)[:, dates, None], slopes),
            forwards=self.forwards()[dates, None],
            variances=self.model.vol**2 * self.grid.times[dates, None] - slopes**2,
            slopes=slopes,
        )

    def with_variances(self, normals: Array) -> tuple[Array, Array]:
        return self(normals), self.model.vol**2 * self.grid.durations

    def variance(self, weights: Array) -> float:
        """The variance of the sum over dates of weight times price."""
        # With m_k = w_k E S_k, the pair j <= k adds m_j m_k (exp(vol^2 t_j) - 1).
        means = weights * self.forwards()
        spread = np.expm1(self.model.vol**2 * self.grid.times)
        return float((means * spread) @ (2 * tail_sums(means) - means))


def expected_rises(growth: float, vol: float, times: Array) -> Array:
    """E[R 1{R > 1}] for the lognormal return R of each step."""
    durations = np.diff(times, prepend=0.0)
    if vol == 0:
        return np.exp(growth * durations) * (growth > 0)
    d = (growth + vol**2 / 2) * np.sqrt(durations) / max(vol, 1e-300)
    rises: Array = np.exp(growth * durations) * ndtr(d)
    return rises
