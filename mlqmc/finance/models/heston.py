"""Heston's model: dS = S (growth dt + sqrt(v) dB) and dv = kappa (theta - v) dt + xi sqrt(v) dW."""

import math
from dataclasses import dataclass, replace

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.finance.models.base import OneAsset, Paths
from mlqmc.finance.models.heston_paths import HestonPaths, SquareRootProcess


@dataclass(frozen=True, kw_only=True)
class Heston(OneAsset):
    """One asset whose variance starts at `v0` and reverts to `theta` at the rate `kappa`.

    `xi` is the volatility of the variance, and `rho` the correlation of its noise with the price's.
    `v0` and `theta` are variances: 0.04 is a volatility of 20%. The Feller condition,
    2 kappa theta >= xi^2, need not hold.
    """

    label = "Heston"
    schemes = ("qe",)

    spot: float
    rate: float
    v0: float
    kappa: float
    theta: float
    xi: float
    rho: float
    dividend: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        note = "a variance: 0.04 is a volatility of 20%"
        checks.store(
            self,
            v0=checks.number("v0", self.v0, 0, limits.MAX_VARIANCE, note=note),
            kappa=checks.number("kappa", self.kappa, 0, limits.MAX_KAPPA),
            theta=checks.number("theta", self.theta, 0, limits.MAX_VARIANCE, note=note),
            xi=checks.number("xi", self.xi, 0, limits.MAX_VOL),
            rho=checks.number("rho", self.rho, -1, 1),
        )

    @property
    def largest_vol(self) -> float:
        return math.sqrt(max(self.v0, self.theta))

    @property
    def factors(self) -> int:
        return 2

    @property
    def pace(self) -> float:
        # The variance reverts in 1 / kappa years, and can reach zero in about v / xi^2.
        to_zero = self.xi**2 / max(self.v0, self.theta, 1e-12)
        return super().pace + max(self.kappa, to_zero)

    def with_vol(self, vol: float) -> "Heston":
        top = max(self.v0, self.theta)
        v0, theta = (self.v0 / top, self.theta / top) if top else (1.0, 1.0)
        return replace(self, v0=vol**2 * v0, theta=vol**2 * theta)

    def paths(self, times: Array, scheme: str) -> Paths:
        variance = SquareRootProcess(self.v0, self.kappa, self.theta, self.xi)
        return HestonPaths(times, self.spot, self.growth, variance, self.rho)
