"""The fallback: the payoff as it is, with a bias of unknown order."""

from typing import Self

import numpy as np

from mlqmc.arrays import Array
from mlqmc.checks import InputError
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import FloatingStrike
from mlqmc.finance.smoothing.base import UNKNOWN_BIAS, Bias, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.heavy_tails import anchors_for

# Larger values would overflow in a variance.
LARGEST = 1e150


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
        return Smoothed(lambda normals: checked_payment(f.payment(normals), len(normals)))


def checked_payment(payment: Array, count: int) -> Array:
    """Nothing is known of this g, and a run on values that are not numbers would never end."""
    payment = np.asarray(payment, float)
    if payment.shape != (count,) or not np.all(np.abs(payment) <= LARGEST):
        raise InputError("the payoff must give one finite number for every path", field="option")
    return payment
