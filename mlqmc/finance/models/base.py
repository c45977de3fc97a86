"""What a model is: a market that turns normals into prices on a grid.

That is all that a right price needs. The rest is optional, and makes prices faster.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple, cast

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array, Index
from mlqmc.finance.fields import MONEY, RATE, Control, NumberField, SweepRange, check_fields
from mlqmc.transforms.grid import Grid, even_times

Spot = Annotated[
    float,
    NumberField(
        "Spot price",
        "Today's price.",
        low=limits.MIN_PRICE,
        high=limits.MAX_PRICE,
        example=100.0,
        symbol="$S_0$",
        unit=MONEY,
        other_names=("S", "S0", "spot price", "underlying price", "stock price"),
        control=Control(0.01, 1e6, 1.0),
    ),
]
_RATE = NumberField(
    "Interest rate",
    "The interest rate, continuously compounded: 0.04 is 4% a year.",
    low=-limits.MAX_RATE,
    high=limits.MAX_RATE,
    example=0.04,
    symbol="$r$",
    unit=RATE,
    other_names=("r", "rf", "interest", "interest rate", "risk-free", "risk-free rate"),
    control=Control(-0.5, 0.5, 0.005, decimals=4),
    sweep=SweepRange(0.0, 0.04),
)
Rate = Annotated[float, _RATE]
Dividend = Annotated[
    float,
    replace(
        _RATE,
        label="Dividend yield",
        help="The dividend yield, continuously compounded: 0.02 is 2% a year.",
        symbol="$q$",
        other_names=("q", "div", "dividends", "dividend yield", "div yield"),
    ),
]


class Paths(ABC):
    """A model on one grid."""

    stepwise = False  # whether it loops over the steps in Python

    def __init__(self, model: "Model", grid: Grid) -> None:
        self.model, self.grid = model, grid

    @abstractmethod
    def __call__(self, normals: Array) -> Array:
        """The underlying's price on each date, with a row for each row of normals."""

    def forwards(self) -> Array:
        """The underlying's expected price on each date."""
        return self.model.forwards(self.grid.times)

    def regression_vector(self, weights: Array) -> Array | None:
        """E[X h(X)] for h = the sum over dates of weight times price. None asks for a pilot."""
        return None

    def asset(self, index: int) -> "Paths":
        """One of the assets by itself, from the same normals."""
        return self


@dataclass(frozen=True, eq=False)
class Line:
    """The underlying on each date as the sum over assets of units * exp(log + slope z).

    z is the coordinate along one direction, and `at` gives the logs and the slopes from the other
    normals. Arrays are indexed by sample if they depend on it, then by date and asset.
    """

    units: Array
    at: Callable[[Array], tuple[Array, Array]]
    forwards: Array  # E exp(log + slope z)
    variances: Array  # about that of each log
    slopes: Array | None  # if they are the same for every sample
    light_calls: bool = False  # with random slopes: whether rising prices calm the volatility
    # Let Y be a sum of driftless log returns, and A one of prices over their forwards. From the
    # weights of both, a strike and a guess: a level y with E[A | Y = y] near the strike, P(Y < y)
    # and E[A 1{Y < y}].
    below: Callable[[Array, Array, float, float], tuple[float, float, float] | None] | None = None


class Moves(NamedTuple):
    """Each of the `prices` as the sum over assets of units * centre * exp(slope z).

    Each date has a z of its own, which is independent of its centres, its slopes and the prices
    before it. Arrays are indexed as in a `Line`.
    """

    prices: Array
    units: Array
    centres: Array
    slopes: Array


class LinearPaths(Paths):
    """Paths whose log prices are linear along some direction, which can then be integrated out."""

    @abstractmethod
    def rising_direction(self, weights: Array) -> Array | None:
        """A unit vector near the regression vector, or None if there is none that suits.

        Along it every holding gains, and gains more by each later date.
        """

    @abstractmethod
    def along(self, direction: Array, dates: Index) -> Line:
        """The prices on some of the dates, as the normals move along a rising direction."""

    def moves(self, dates: Index) -> Callable[[Array], Moves] | None:
        """From normals to the moves between some of the dates, if every holding gains with z."""
        return None


class BridgedPaths(Paths):
    """Paths that are about a Brownian bridge between two dates, or exactly so with `exact_bridge`.

    The bridge is in the log price if the model is `positive`, and otherwise in the price.
    """

    exact_bridge: ClassVar[bool] = False

    @property
    def skew(self) -> float:
        """About how far the variance per year rises, as the bridge's coordinate rises by 1."""
        return 0.0

    @abstractmethod
    def with_variances(self, normals: Array) -> tuple[Array, Array]:
        """The prices, and the variance of the bridge over each step."""


class Model(ABC):
    """A market under the risk-neutral measure. Subclasses are frozen dataclasses."""

    label: ClassVar[str]
    # The ways to take a step, the default first. With "exact", any grid has the true law. Steps of
    # size h by any other leave a bias of order h^scheme_order, or of unknown order with None.
    schemes: ClassVar[tuple[str, ...]] = ("approximate",)
    scheme_order: ClassVar[float | None] = None
    rate: float

    def __post_init__(self) -> None:
        check_fields(self)

    @abstractmethod
    def paths(self, times: Array, scheme: str) -> Paths: ...

    @property
    @abstractmethod
    def underlying(self) -> float:
        """Today's price of what the options are written on."""

    @property
    def growth(self) -> float:
        """The rate at which the underlying's expected price grows."""
        return self.rate

    @property
    def growths(self) -> tuple[float, ...]:
        """That of each asset. Where they differ, `growth` is only typical of them, and the model
        must give its own `forwards`.
        """
        return (self.growth,) * self.assets

    def forwards(self, times: Array) -> Array:
        """The underlying's expected price at each time."""
        return self.underlying * np.exp(self.growth * times)

    @property
    def positive(self) -> bool:
        """Whether the underlying is never negative, and so has a logarithm."""
        return True

    @property
    def assets(self) -> int:
        return 1

    @property
    def gross(self) -> float:
        """The underlying's size today, before its parts net out."""
        return self.underlying

    @property
    def factors(self) -> int:
        """The normals that one step takes."""
        return self._trial.grid.factors

    @property
    def largest_vol(self) -> float:
        """About the volatility. It sizes steps and ranges, and moves no price."""
        return self._measured_vol

    @property
    def steps_per_year(self) -> float:
        """On grids finer than this, the bias keeps to its order."""
        return self.largest_vol**2 + max(map(abs, self.growths))

    def with_vol(self, vol: float) -> "Model | None":
        """The same market, scaled so that its `largest_vol` is `vol`, if it can be."""
        return None

    def bumped(self, field: str, step: float) -> "Model | None":
        """The market with `step` added to its "spot", "vol" or "rate", if it has one."""
        if not hasattr(self, field):
            return None
        return cast(Model, replace(cast(Any, self), **{field: getattr(self, field) + step}))

    def unit_put(self, time: float, strike: float) -> float | None:
        """E max(strike - price / forward, 0) at that time, if it is known: a control variate."""
        return None

    def light_tailed(self, time: float) -> bool:
        """Whether samples of the price at that time show its mean well."""
        return self.largest_vol**2 * time < 1

    def holding(self, asset: int) -> tuple[float, float]:
        """An asset's price today, and the units of it in the underlying."""
        return self.underlying, 1.0

    def discount(self, maturity: float) -> float:
        return math.exp(-self.rate * maturity)

    def check_horizon(self, maturity: float) -> None:
        """Refuse a maturity at which prices would leave the range of a float."""
        total_vol = self.largest_vol * math.sqrt(maturity)
        note, most = "lower the volatility or the maturity", limits.MAX_TOTAL_VOL
        checks.number("vol * sqrt(maturity)", total_vol, 0, most, note=note, blame="vol")
        for name, rate in (("rate", self.rate), ("dividend", self.rate - self.growth)):
            note, most = f"lower the {name} or the maturity", limits.MAX_TOTAL_RATE
            total = abs(rate) * maturity
            checks.number(f"|{name}| * maturity", total, 0, most, note=note, blame=name)

    @cached_property
    def _trial(self) -> Paths:
        return self.paths(even_times(16, 0.01), self.schemes[0])

    @cached_property
    def _measured_vol(self) -> float:
        normals = np.random.default_rng(0).standard_normal((1024, self._trial.grid.dim))
        spread = np.std(self._trial(normals)[:, -1] / self.gross)
        return round(float(spread / math.sqrt(self._trial.grid.times[-1])), 12)


class OneAsset(Model):
    """A market of one asset that pays a dividend yield."""

    spot: float
    dividend: float = 0.0

    @property
    def underlying(self) -> float:
        return self.spot

    @property
    def growth(self) -> float:
        return self.rate - self.dividend
