"""What the inner functions h_k of a payoff are, for legends and sentences."""

from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Payoff
from mlqmc.finance.payoffs.extremes import ExtremePayoff
from mlqmc.finance.payoffs.product import ProductPayoff
from mlqmc.finance.payoffs.ratchet import RatchetPayoff


def sums_prices(payoff: Payoff) -> bool:
    """Whether its one inner function is the sum of its sensitivities times the prices."""
    return isinstance(payoff, SumPayoff | RatchetPayoff)


def inner_names(payoff: Payoff) -> tuple[str, ...]:
    if isinstance(payoff, ExtremePayoff):
        return "log final price", "log maximum" if payoff.upward > 0 else "log minimum"
    if isinstance(payoff, ProductPayoff):
        return ("log average",)
    rows = payoff.sensitivities()
    if not (sums_prices(payoff) and rows.any()):
        return tuple(f"inner function {k + 1}" for k in range(len(rows)))
    if rows.min() < 0:
        return ("final price − average",)
    return ("average" if rows[0, :-1].any() else "final price",)
