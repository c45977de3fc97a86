"""The lookback option with a floating strike."""

from collections.abc import Sequence
from dataclasses import dataclass

from mlqmc.finance.options.base import Option
from mlqmc.finance.options.extremes import Highest, Lowest
from mlqmc.finance.options.payoff import FloatingStrike, Payoff
from mlqmc.finance.options.statistics import FinalPrice
from mlqmc.finance.options.terms import Fixings, Kind, Maturity


@dataclass(frozen=True, kw_only=True)
class Lookback(Option):
    """The call pays S_T - minimum at maturity, and the put maximum - S_T.

    The extreme is over today's spot, the `fixings` (as for `Asian`) and S_T itself.
    """

    label = "Lookback"

    maturity: Maturity
    kind: Kind = "call"
    fixings: Fixings = None

    def payoff_function(self) -> Payoff:
        watched, extreme = self.fixings, Lowest if self.kind == "call" else Highest
        if isinstance(watched, Sequence) and watched[-1] < self.maturity:
            watched = (*watched, self.maturity)
        return Payoff(FloatingStrike(), (FinalPrice(in_logs=True), extreme(watched)))
