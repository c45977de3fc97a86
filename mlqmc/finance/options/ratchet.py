"""Papageorgiou's option, on which the bridge and PCA lose to the forward construction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc import checks
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.averaging import Averaging
from mlqmc.finance.options.base import Option, check_terms, checked_fixings, fixing_times
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.payoffs.ratchet import RatchetPayoff, expected_rises


@dataclass(frozen=True, kw_only=True)
class Ratchet(Option):
    """Pays at maturity the mean over the fixings of S_k 1{S_k > S_(k-1)}, with S_0 the spot.

    `fixings` is a count or increasing times after today. There is no continuous form.
    """

    label = "Ratchet"

    maturity: float
    fixings: int | Sequence[float]

    def __post_init__(self) -> None:
        check_terms(self)
        fixings = checked_fixings(self.fixings, self.maturity)
        if fixings is None or fixing_times(fixings, self.maturity)[0] == 0:
            checks.refuse("fixings", self.fixings, "a count or dates after today for a Ratchet")
        checks.store(self, fixings=fixings)

    def dates(self) -> Array:
        return fixing_times(self.fixings, self.maturity)

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        assert isinstance(model, BlackScholes)
        return RatchetPayoff(model, times, Averaging(self.maturity, self.fixings).weights(times))

    def reference(self, model: Model) -> float | None:
        assert isinstance(model, BlackScholes)
        times = self.dates()
        before = model.spot * np.exp(model.growth * np.append(0.0, times[:-1]))
        return float(np.mean(before * expected_rises(model, times)))
