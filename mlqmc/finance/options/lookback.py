"""The lookback option with a floating strike."""

import math
from dataclasses import dataclass

from mlqmc import checks
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.base import (
    SIDES,
    Fixings,
    Option,
    check_terms,
    checked_fixings,
    dates_to_maturity,
)
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.payoffs.lookback import BridgedLookbackPayoff, LookbackPayoff
from mlqmc.finance.reference.lookback import expected_extreme


@dataclass(frozen=True, kw_only=True)
class Lookback(Option):
    """The call pays S_T - minimum at maturity, and the put maximum - S_T.

    The extreme is over today's spot, the `fixings` (as for `Asian`) and S_T itself.
    """

    label = "Lookback"

    maturity: float
    kind: str = "call"
    fixings: Fixings = None

    def __post_init__(self) -> None:
        check_terms(self)
        checks.store(self, fixings=checked_fixings(self.fixings, self.maturity))

    def dates(self) -> Array | None:
        return dates_to_maturity(self.fixings, self.maturity)

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        assert isinstance(model, BlackScholes)
        payoff = BridgedLookbackPayoff if best and self.fixings is None else LookbackPayoff
        return payoff(model, times, len(times), -SIDES[self.kind])

    def reference(self, model: Model) -> float | None:
        assert isinstance(model, BlackScholes)
        extreme = expected_extreme(
            growth=model.growth,
            vol=model.vol,
            maturity=self.maturity,
            times=self.dates(),
            highest=self.kind == "put",
        )
        gap = math.exp(model.growth * self.maturity) - extreme
        return max(0.0, SIDES[self.kind] * model.spot * gap)
