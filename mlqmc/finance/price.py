"""Pricing to a tolerance, by the best method that the library has."""

from dataclasses import replace

import numpy as np

from mlqmc.engine.adaptive import Goal, warn_if_short
from mlqmc.engine.result import Estimate
from mlqmc.finance.by_reference import by_method
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.smoothing.contract import SmoothedContract


def price(
    option: Option,
    model: Model,
    *,
    tol: float = 1e-3,
    seed: int = 0,
    max_seconds: float = 60,
    workers: int | None = None,
    method: str = "auto",
) -> Estimate:
    """Price an option to within `tol`, with 99% confidence and the grid's bias included.

    It samples, by adaptive multilevel quasi-Monte Carlo on a smoothed payoff, and chooses the
    levels and the samples itself. The result's `history` lists those choices.

    Args:
        tol: The largest error, in the units of the price.
        max_seconds: When this runs out, it warns with `ConvergenceWarning` and returns its best
            estimate, with `converged=False` and the error that it has reached.
        workers: Threads, all cores by default. The numbers do not depend on it.
        method: With "auto", the `reference_price` takes over where there is one and sampling would
            be slow. "sampling" and "reference" insist on one. The result's `method` says which.

    >>> from mlqmc import Asian, BlackScholes
    >>> model = BlackScholes(spot=100, rate=0.04, vol=0.3)
    >>> quote = price(Asian(strike=100, maturity=1, fixings=12), model, tol=1e-4)
    >>> abs(quote.value - 8.2384266) < quote.error <= 1e-4
    True
    """
    result = quote(
        option, model, tol=tol, seed=seed, max_seconds=max_seconds, workers=workers, method=method
    )
    warn_if_short(result)
    return result


def quote(
    option: Option,
    model: Model,
    *,
    tol: float,
    seed: int = 0,
    max_seconds: float = 60,
    workers: int | None = None,
    method: str = "auto",
) -> Estimate:
    """`price` with no warning, for callers that show the result's `message` themselves."""
    goal = Goal.checked(tol, seed, max_seconds, workers, method)
    contract = SmoothedContract(option, model)
    (result,) = by_method(contract.hierarchy(), [([contract], np.ones((1, 1)))], goal)
    return at_least_zero(result, contract)


def at_least_zero(result: Estimate, contract: SmoothedContract) -> Estimate:
    """If the option never pays less than nothing, this can only move a price nearer the truth."""
    negative = result.value <= 0 and contract.payoff.never_negative
    return replace(result, value=0.0) if negative else result
