"""The Asian option with a fixed strike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc import checks
from mlqmc.arrays import Array, tail_sums
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.basket import Basket
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.averaging import Averaging, arithmetic_reference, checked_schedule
from mlqmc.finance.options.base import (
    SIDES,
    Fixings,
    Option,
    check_terms,
)
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.payoffs.product import ProductPayoff
from mlqmc.finance.reference.black import black

AVERAGES = ("arithmetic", "geometric")


@dataclass(frozen=True, kw_only=True)
class Asian(Option):
    """The call pays max(average - strike, 0) at maturity, and the put max(strike - average, 0).

    `fixings` is a count n (the dates T/n, 2T/n, ..., T), increasing times in years from 0 to the
    maturity, or None for the continuous average. `past` lists prices that are already fixed. They
    count in the average beside the `fixings`, which are the ones still to come.

    >>> Asian(strike=100, maturity=0.75, fixings=9, past=[92, 97, 104]).past
    (92.0, 97.0, 104.0)
    """

    label = "Asian"
    models = (Model,)
    order = 2

    strike: float
    maturity: float
    kind: str = "call"
    fixings: Fixings = None
    average: str = "arithmetic"
    past: Sequence[float] = ()

    def __post_init__(self) -> None:
        check_terms(self)
        checks.store(self, average=checks.choice("average", self.average, AVERAGES))
        checks.store(self, **checked_schedule(self.fixings, self.past, self.maturity))

    @property
    def _schedule(self) -> Averaging:
        return Averaging(self.maturity, self.fixings, self.past)

    def supports(self, model: type[Model]) -> bool:
        # A basket can be negative, and its geometric average could mean two things.
        return self.average == "arithmetic" or not issubclass(model, Basket)

    def dates(self) -> Array | None:
        return self._schedule.dates()

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        schedule, side, spot = self._schedule, SIDES[self.kind], model.underlying
        if self.average == "arithmetic":
            known, weights = schedule.on_grid(times, spot, model.growth, best)
            return SumPayoff(weights, self.strike - known, side)
        today, weights = schedule.trapezoid(times, 0) if best else (0, schedule.weights(times))
        scale = spot**today * math.exp(schedule.share * np.log(schedule.known(spot)).sum())
        return ProductPayoff(weights, scale, self.strike, side, spot * np.exp(model.growth * times))

    def reference(self, model: Model) -> float | None:
        if not isinstance(model, BlackScholes):
            return None
        if self.average == "geometric":
            return self._geometric_reference(model)
        return arithmetic_reference(self._schedule, model, self.strike, self.kind)

    def _geometric_reference(self, model: BlackScholes) -> float:
        """The logarithm of a geometric average is normal, so Black's formula prices it."""
        schedule = self._schedule
        future = schedule.future()
        if future is None:
            mean_time, noise_time = self.maturity / 2, self.maturity / 3
        else:
            # The share of the average that each step moves.
            moved = tail_sums(np.full(len(future), schedule.share))
            durations = np.diff(future, prepend=0.0)
            mean_time, noise_time = float(moved @ durations), float(moved**2 @ durations)
        fixed = schedule.share * np.log(schedule.known(model.spot) / model.spot).sum()
        variance = model.vol**2 * noise_time
        log_mean = fixed + (model.growth - model.vol**2 / 2) * mean_time
        return black(
            forward=model.spot * math.exp(log_mean + variance / 2),
            strike=self.strike,
            deviation=math.sqrt(variance),
            kind=self.kind,
        )
