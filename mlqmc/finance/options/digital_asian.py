"""The digital option on an arithmetic average."""

from dataclasses import dataclass

from mlqmc import checks
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.averaging import Averaging, arithmetic_reference
from mlqmc.finance.options.base import SIDES, Fixings, Option, check_terms, checked_fixings
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.payoffs.digital import DigitalPayoff


@dataclass(frozen=True, kw_only=True)
class DigitalAsian(Option):
    """The call pays 1 at maturity if the average is above the strike, and the put if it is not.

    `fixings` is as for `Asian`.
    """

    label = "Digital Asian"
    order = 2

    strike: float
    maturity: float
    kind: str = "call"
    fixings: Fixings = None

    def __post_init__(self) -> None:
        check_terms(self)
        checks.store(self, fixings=checked_fixings(self.fixings, self.maturity))

    def dates(self) -> Array | None:
        return Averaging(self.maturity, self.fixings).dates()

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        schedule = Averaging(self.maturity, self.fixings)
        known, weights = schedule.on_grid(times, model.underlying, model.growth, best)
        return DigitalPayoff(weights, self.strike - known, SIDES[self.kind])

    def size(self, model: Model) -> float:
        return 1.0

    def reference(self, model: Model) -> float | None:
        assert isinstance(model, BlackScholes)
        schedule = Averaging(self.maturity, self.fixings)
        return arithmetic_reference(schedule, model, self.strike, self.kind, digital=True)
