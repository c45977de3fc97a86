"""The fallback: the payoff as it is, with a bias of unknown order."""

from typing import Self

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import FloatingStrike, Record
from mlqmc.finance.options.statistics import log
from mlqmc.finance.smoothing.base import Final, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.heavy_tails import anchors_for, scales_for


class Plain(Rule[Paths]):
    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        return cls()

    def may_jump(self, f: PathIntegrand[Paths]) -> bool:
        match f.payoff.g:
            case FloatingStrike():
                return False
            case Record(upward, level):
                # It is continuous, but far from today's price it pays so rarely as to seem to jump.
                return upward * (level - f.paths.model.underlying) > 0
        return True

    def plan(self, f: PathIntegrand[Paths], control: bool) -> Plan:
        scales = () if self.may_jump(f) else scales_for(f.paths)
        return Plan(anchors=anchors_for(f.paths), scales=scales)

    def smooth(self, f: PathIntegrand[Paths], plan: Plan) -> Smoothed:
        def observed(normals: Array) -> tuple[Array, Final]:
            prices = f.paths(normals)
            return f.payment(normals, prices), Final(log(prices[:, -1]))

        return Smoothed(f.payment, observed=observed)
