"""The fallback: the payoff as it is, with a bias of unknown order."""

from typing import Self

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import FloatingStrike
from mlqmc.finance.options.statistics import log
from mlqmc.finance.smoothing.base import UNKNOWN_BIAS, Bias, Final, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.heavy_tails import anchors_for


class Plain(Rule[Paths]):
    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        return cls()

    def bias(self, f: PathIntegrand[Paths]) -> Bias:
        return UNKNOWN_BIAS

    def may_jump(self, f: PathIntegrand[Paths]) -> bool:
        return not isinstance(f.payoff.g, FloatingStrike)

    def plan(self, f: PathIntegrand[Paths], control: bool) -> Plan:
        return Plan(anchors=anchors_for(f.paths))

    def smooth(self, f: PathIntegrand[Paths], plan: Plan) -> Smoothed:
        def observed(normals: Array) -> tuple[Array, Final]:
            prices = f.paths(normals)
            return f.payment(normals, prices), Final(log(prices[:, -1]))

        return Smoothed(f.payment, observed=observed)
