"""The call and put with one barrier."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model, checked_price
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.options.base import (
    SIDES,
    Fixings,
    Option,
    check_terms,
    checked_fixings,
    dates_to_maturity,
    fixing_times,
)
from mlqmc.finance.options.european import European
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.barrier import BarrierPayoff, BridgedBarrierPayoff
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.reference.barrier import knock_out

STYLES = ("up-out", "down-out", "up-in", "down-in")


@dataclass(frozen=True, kw_only=True)
class Barrier(Option):
    """A European option that ends ("out") or begins ("in") when the price reaches the barrier.

    The barrier is watched on the `fixings`, as for `Asian`, and today: a spot that is at or past it
    has already reached it. There is no rebate.
    """

    label = "Barrier"

    strike: float
    maturity: float
    barrier: float
    style: str
    kind: str = "call"
    fixings: Fixings = None

    def __post_init__(self) -> None:
        check_terms(self)
        checks.store(
            self,
            barrier=checked_price("barrier", self.barrier),
            style=checks.choice("style", self.style, STYLES),
            fixings=checked_fixings(self.fixings, self.maturity),
        )

    @property
    def _upward(self) -> int:
        return 1 if self.style.startswith("up") else -1

    @property
    def _knocks_in(self) -> bool:
        return self.style.endswith("in")

    @property
    def _vanilla(self) -> European:
        return European(strike=self.strike, maturity=self.maturity, kind=self.kind)

    def _reached(self, model: Model) -> bool:
        return self._upward * (model.underlying - self.barrier) >= 0

    def _watch_times(self) -> Array | None:
        return None if self.fixings is None else fixing_times(self.fixings, self.maturity)

    def dates(self) -> Array | None:
        return dates_to_maturity(self.fixings, self.maturity)

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        assert isinstance(model, BlackScholes)
        if self._reached(model):
            nothing = SumPayoff(np.zeros(len(times)), strike=0.0, side=1)
            return self._vanilla.payoff(model, times) if self._knocks_in else nothing
        watch = self._watch_times()
        watched = len(times) if watch is None else int(np.sum(times <= watch[-1]))
        payoff = BridgedBarrierPayoff if best and watch is None else BarrierPayoff
        terms = self.barrier, self._knocks_in, self.strike, SIDES[self.kind]
        return payoff(model, times, watched, self._upward, *terms)

    def room(self, model: Model) -> tuple[Option, float]:
        if self._reached(model):
            # It stays reached, whichever way the spot moves now.
            behind = limits.MIN_PRICE if self._upward > 0 else limits.MAX_PRICE
            return replace(self, barrier=behind), math.inf
        return self, abs(model.underlying - self.barrier)

    def reference(self, model: Model) -> float | None:
        assert isinstance(model, BlackScholes)
        watch, out = self._watch_times(), 0.0
        if not self._reached(model):
            out = knock_out(
                spot=model.spot,
                growth=model.growth,
                vol=model.vol,
                maturity=self.maturity,
                times=None if watch is None else watch[watch > 0],
                strike=self.strike,
                kind=self.kind,
                barrier=self.barrier,
            )
        return max(0.0, (self._vanilla.reference(model) or 0.0) - out) if self._knocks_in else out
