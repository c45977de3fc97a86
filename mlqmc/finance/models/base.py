"""What a model is: a market that turns normals into prices on a grid."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, cast

from mlqmc import checks, limits
from mlqmc.arrays import Array, Selection
from mlqmc.transforms.grid import Grid


@dataclass(frozen=True, eq=False)
class Line:
    """The underlying on each date as the sum over assets of units * exp(log + slope z).

    z is the coordinate along one direction, and `at` gives the logs and the slopes from the other
    normals. Arrays are indexed by sample if they depend on it, then by date and asset.
    """

    units: Array
    at: Callable[[Array], tuple[Array, Array]]
    forwards: Array  # E exp(log + slope z)
    spreads: Array  # about the variance of each log
    slopes: Array | None  # if they are the same for every sample
    light_calls: bool = False  # with random slopes: whether rising prices calm the volatility
    # From each step's share of a sum of driftless log returns, and a constant: E max(1 - e^sum, 0).
    geometric_put: Callable[[Array, float], float | None] | None = None


class Paths(ABC):
    """A model on one grid."""

    grid: Grid
    stepwise: ClassVar[bool] = False  # whether it loops over the steps in Python

    @abstractmethod
    def __call__(self, normals: Array) -> Array:
        """The underlying's price on each date, with a row for each row of normals."""

    @abstractmethod
    def forwards(self) -> Array:
        """The underlying's expected price on each date."""

    @abstractmethod
    def regression_vector(self, weights: Array) -> Array:
        """E[X h(X)] for h = the sum over dates of weight times price."""

    def rising_direction(self, weights: Array) -> Array | None:
        """A unit vector near the regression vector, along which log prices move linearly and the
        weighted sum crosses any strike at most once, upwards. None if there is no such vector.
        """
        return None

    def along(self, direction: Array, dates: Selection) -> Line:
        """The prices on some of the dates, as the normals move along a rising direction."""
        raise NotImplementedError


class Model(ABC):
    """A market under the risk-neutral measure. Subclasses are frozen dataclasses."""

    label: ClassVar[str]
    # The ways to take a step, the default first. With "exact", any grid has the true law.
    schemes: ClassVar[tuple[str, ...]] = ("exact",)
    rate: float

    @property
    @abstractmethod
    def underlying(self) -> float:
        """Today's price of what the options are written on."""

    @property
    @abstractmethod
    def growth(self) -> float:
        """The rate at which the underlying's expected price grows."""

    @property
    @abstractmethod
    def largest_vol(self) -> float: ...

    @property
    def factors(self) -> int:
        """The normals that one step takes."""
        return 1

    @property
    def gross(self) -> float:
        """The underlying's size today, before its parts net out."""
        return self.underlying

    @property
    def pace(self) -> float:
        """The steps a year beyond which a grid's bias keeps to its rate."""
        return self.largest_vol**2 + abs(self.growth)

    @abstractmethod
    def with_vol(self, vol: float) -> "Model":
        """The same market, scaled so that its `largest_vol` is `vol`."""

    def moved(self, field: str, step: float) -> "Model | None":
        """The market with `step` added to its "spot", "vol" or "rate", if it has one."""
        if not hasattr(self, field):
            return None
        return cast(Model, replace(cast(Any, self), **{field: getattr(self, field) + step}))

    @abstractmethod
    def paths(self, times: Array, scheme: str) -> Paths: ...

    def discount(self, maturity: float) -> float:
        return math.exp(-self.rate * maturity)

    def check_horizon(self, maturity: float) -> None:
        """Refuse a maturity at which prices would leave the range of a float."""
        total_vol = self.largest_vol * math.sqrt(maturity)
        note = "lower the volatility or the maturity"
        checks.number("vol * sqrt(maturity)", total_vol, 0, limits.MAX_TOTAL_VOL, note=note)
        for name, rate in (("rate", self.rate), ("dividend", self.rate - self.growth)):
            note = f"lower the {name} or the maturity"
            total = abs(rate) * maturity
            checks.number(f"|{name}| * maturity", total, 0, limits.MAX_TOTAL_RATE, note=note)


class OneAsset(Model):
    """A market of one asset that pays a dividend yield."""

    spot: float
    dividend: float

    def __post_init__(self) -> None:
        checks.store(
            self,
            spot=checked_price("spot", self.spot),
            rate=checked_rate("rate", self.rate),
            dividend=checked_rate("dividend", self.dividend),
        )

    @property
    def underlying(self) -> float:
        return self.spot

    @property
    def growth(self) -> float:
        return self.rate - self.dividend


def checked_price(field: str, value: object) -> float:
    return checks.number(field, value, limits.MIN_PRICE, limits.MAX_PRICE)


def checked_rate(field: str, value: object) -> float:
    return checks.number(field, value, -limits.MAX_RATE, limits.MAX_RATE, note="0.04 is 4% a year")
