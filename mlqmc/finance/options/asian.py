"""The Asian option with a fixed strike."""

from dataclasses import dataclass
from typing import Annotated

from mlqmc.finance.fields import ChoiceField
from mlqmc.finance.options.averages import Average, GeometricAverage
from mlqmc.finance.options.base import Option
from mlqmc.finance.options.payoff import Payoff, Vanilla
from mlqmc.finance.options.terms import SIDES, Fixings, Kind, Maturity, Past, Strike

AVERAGE = ChoiceField(
    "Average",
    "The geometric average is the exponential of the mean of the logarithms.",
    choices={"arithmetic": "Arithmetic", "geometric": "Geometric"},
    other_names=("averaging", "average type"),
)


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

    strike: Strike
    maturity: Maturity
    kind: Kind = "call"
    fixings: Fixings = None
    average: Annotated[str, AVERAGE] = "arithmetic"
    past: Past = ()

    def payoff_function(self) -> Payoff:
        mean = Average if self.average == "arithmetic" else GeometricAverage
        return Payoff(Vanilla(self.strike, SIDES[self.kind]), (mean(self.fixings, self.past),))
