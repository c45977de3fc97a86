"""The European call and put."""

import math
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.models.heston import Heston
from mlqmc.finance.options.base import SIDES, Option, check_terms
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.reference.black import black
from mlqmc.finance.reference.heston import heston_european


@dataclass(frozen=True, kw_only=True)
class European(Option):
    """The call pays max(S_T - strike, 0) at maturity, and the put max(strike - S_T, 0)."""

    label = "European"
    models = (Model,)

    strike: float
    maturity: float
    kind: str = "call"

    def __post_init__(self) -> None:
        check_terms(self)

    def dates(self) -> Array | None:
        return None

    def payoff(self, model: Model, times: Array, best: bool = False) -> Payoff:
        return SumPayoff(np.eye(1, len(times), len(times) - 1)[0], self.strike, SIDES[self.kind])

    def reference(self, model: Model) -> float | None:
        if isinstance(model, Heston):
            return heston_european(
                spot=model.spot,
                growth=model.growth,
                v0=model.v0,
                kappa=model.kappa,
                theta=model.theta,
                xi=model.xi,
                rho=model.rho,
                maturity=self.maturity,
                strike=self.strike,
                kind=self.kind,
            )
        if not isinstance(model, BlackScholes):
            return None
        return black(
            forward=model.spot * math.exp(model.growth * self.maturity),
            strike=self.strike,
            deviation=model.vol * math.sqrt(self.maturity),
            kind=self.kind,
        )
