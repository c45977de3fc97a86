"""The Asian option whose strike is the average."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc import checks
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.averaging import Averaging, checked_schedule
from mlqmc.finance.options.base import (
    SIDES,
    Fixings,
    Option,
    check_terms,
    dates_to_maturity,
)
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.reference.average import continuous_average, discrete_average


@dataclass(frozen=True, kw_only=True)
class AverageStrike(Option):
    """The call pays max(S_T - average, 0) at maturity, and the put max(average - S_T, 0).

    `fixings` and `past` are as for `Asian`. S_T is the price at maturity, even where the last
    fixing comes before it.
    """

    label = "Average strike"
    order = 2

    maturity: float
    kind: str = "call"
    fixings: Fixings = None
    past: Sequence[float] = ()

    def __post_init__(self) -> None:
        check_terms(self)
        checks.store(self, **checked_schedule(self.fixings, self.past, self.maturity))

    def dates(self) -> Array | None:
        return dates_to_maturity(self.fixings, self.maturity)

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        schedule = Averaging(self.maturity, self.fixings, self.past)
        known, weights = schedule.on_grid(times, model.underlying, model.growth, best)
        return SumPayoff((times == self.maturity) - weights, known, SIDES[self.kind])

    def reference(self, model: Model) -> float | None:
        """With the asset as numeraire, the call is a put with strike 1 on average / S_T.

        S_t / S_T is then a Black-Scholes price in the reversed time T - t, with the opposite
        growth. The known prices act as one more fixing, at t = 0.
        """
        assert isinstance(model, BlackScholes)
        schedule = Averaging(self.maturity, self.fixings, self.past)
        kind, future = "put" if self.kind == "call" else "call", schedule.future()
        if future is None:
            value = continuous_average(
                spot=1,
                maturity=self.maturity,
                growth=-model.growth,
                vol=model.vol,
                strike=1,
                kind=kind,
            )
        else:
            known = schedule.known(model.spot).sum() / model.spot
            # Dates too close to tell apart in reversed time are merged.
            times, merged = np.unique(self.maturity - np.append(future, 0), return_inverse=True)
            weights = np.zeros(len(times))
            np.add.at(weights, merged, schedule.share * np.append(np.ones(len(future)), known))
            random = (times > 0) & (weights > 0)
            value = discrete_average(
                times=times[random],
                weights=weights[random],
                growth=-model.growth,
                vol=model.vol,
                strike=1 - weights[~random].sum(),
                kind=kind,
            )
        return (
            None if value is None else value * model.spot * math.exp(model.growth * self.maturity)
        )
