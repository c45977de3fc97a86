"""What an option is: dates on which it looks at the price, and a payoff on any grid."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.transforms.grid import even_times

SIDES = {"call": 1, "put": -1}

# A count of even dates, the dates in years, or None for continuous.
Fixings = int | Sequence[float] | None


class Option(ABC):
    """A contract that pays at maturity. Subclasses are frozen dataclasses."""

    label: ClassVar[str]
    models: ClassVar[tuple[type[Model], ...]] = (BlackScholes,)
    # With exact steps of size h, the best payoff of the continuous contract has a bias c h^order.
    # None means that it has none.
    order: ClassVar[int | None] = None
    maturity: float

    @abstractmethod
    def dates(self) -> Array | None:
        """The increasing dates after today whose prices it needs; None if it takes any grid."""

    @abstractmethod
    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        """Its payoff from the prices at `times` alone, which end on its last date.

        On its own dates this is the real payoff. On others it is that level's approximation: the
        paper's plain one, or with `best` the one of least bias, which `price` uses.
        """

    def room(self, model: Model) -> tuple["Option", float]:
        """The contract to use while the spot moves a little, and how far it may move."""
        return self, math.inf

    def size(self, model: Model) -> float:
        """The size of the amounts that its payment is a difference of."""
        forward = model.gross * math.exp(max(0.0, model.growth * self.maturity))
        fixed = max(getattr(self, "past", ()), default=0.0)
        return max(forward, fixed) + float(getattr(self, "strike", 0.0))

    def reference(self, model: Model) -> float | None:
        """Its expected payment, by closed form or quadrature, if there is a way."""
        return None

    def supports(self, model: type[Model]) -> bool:
        return issubclass(model, self.models)

    def on_even_steps(self, steps: int) -> "Option":
        """The contract that a grid of `steps` even steps really prices."""
        if getattr(self, "fixings", ()) is None:
            return cast(Option, replace(cast(Any, self), fixings=steps))
        return self


def check_pair(option: object, model: object) -> None:
    if not isinstance(option, Option):
        checks.refuse("option", option, "an option such as mlqmc.Asian(strike=100, maturity=1)")
    if not isinstance(model, Model):
        checks.refuse("model", model, "a model such as mlqmc.BlackScholes(...)")
    if not option.supports(type(model)):
        name, market = type(option).__name__, type(model).__name__
        if isinstance(model, option.models):
            raise checks.InputError(
                f"{name} with a geometric average is not supported under {market}"
            )
        supported = " or ".join(cls.__name__ for cls in option.models)
        raise checks.InputError(f"{name} is not supported under {market}, only under {supported}")
    model.check_horizon(option.maturity)


def check_terms(option: Any) -> None:
    """Check the fields that many options share: strike, maturity and kind, where it has them."""
    low, high = limits.MIN_MATURITY, limits.MAX_MATURITY
    checks.store(
        option, maturity=checks.number("maturity", option.maturity, low, high, note="years")
    )
    if hasattr(option, "strike"):
        checks.store(option, strike=checks.number("strike", option.strike, 0, limits.MAX_PRICE))
    if hasattr(option, "kind"):
        checks.store(option, kind=checks.choice("kind", option.kind, SIDES))


def checked_fixings(value: object, maturity: float, *, may_be_empty: bool = False) -> Fixings:
    if value is None:
        return None
    if not checks.is_sequence(value):
        note = "or a sequence of times in years, or None for continuous"
        return checks.whole("fixings", value, 1, limits.MAX_DIM, note=note)
    # Dates this close are the same date, as after a rounding error in a sum of year fractions.
    slack = 1e-11 * maturity
    given = checks.numbers("fixings", value, 0, maturity + slack, limits.MAX_DIM)
    times = tuple(0.0 if t <= slack else maturity if t >= maturity - slack else t for t in given)
    for i in range(1, len(times)):
        if times[i] <= times[i - 1] + slack:
            checks.refuse(f"fixings[{i}]", given[i], f"later than the one before, {given[i - 1]}")
    if not times and not may_be_empty:
        checks.refuse("fixings", value, "at least one date")
    return times


def fixing_times(fixings: int | Sequence[float], maturity: float) -> Array:
    """The dates of the fixings, today's among them if it is one."""
    return even_times(fixings, maturity) if isinstance(fixings, int) else np.array(fixings, float)


def dates_to_maturity(fixings: Fixings, maturity: float) -> Array | None:
    """The fixings after today and the maturity, for a payoff that also takes the final price."""
    if fixings is None:
        return None
    times = fixing_times(fixings, maturity)
    return np.union1d(times[times > 0], [maturity])
