"""Pricing to a tolerance, by the best sampling method that the library has."""

from collections.abc import Callable
from dataclasses import replace

from mlqmc import checks, limits
from mlqmc.engine.adaptive import Goal, to_tolerance, warn_if_short
from mlqmc.engine.ladder import Ladder, Limit
from mlqmc.engine.result import Estimate
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.heston_geometric import ACCURACY
from mlqmc.finance.options.base import Option
from mlqmc.finance.smoothing import smoothed_level

# Coarser grids than this save nothing, as the work on each sample outweighs that on its steps.
FEWEST_STEPS = 4
MOST_TRUSTED_STEPS = 256
ROUNDING = 1e-13


def price(
    option: Option,
    model: Model,
    *,
    tol: float = 1e-3,
    seed: int = 0,
    max_seconds: float = 60,
    workers: int | None = None,
) -> Estimate:
    """Price an option to within `tol`, with 99% confidence and the grid's bias included.

    It samples, by adaptive multilevel quasi-Monte Carlo on a smoothed payoff, and chooses the
    levels and the samples itself. The result's `history` lists those choices.

    Args:
        tol: The largest error, in the units of the price.
        max_seconds: When this runs out, it warns with `ConvergenceWarning` and returns its best
            estimate, with `converged=False` and the error that it has reached.
        workers: Threads, all cores by default. The numbers do not depend on it.

    >>> from mlqmc import Asian, BlackScholes
    >>> model = BlackScholes(spot=100, rate=0.04, vol=0.3)
    >>> quote = price(Asian(strike=100, maturity=1, fixings=12), model, tol=1e-4)
    >>> abs(quote.value - 8.2384266) < quote.error <= 1e-4
    True
    """
    result = quote(option, model, tol=tol, seed=seed, max_seconds=max_seconds, workers=workers)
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
) -> Estimate:
    """`price` with no warning, for callers that show the result's `message` themselves."""
    goal = Goal.checked(tol, seed, max_seconds, workers)
    result = to_tolerance(ladder(option, model), goal)[0]
    # No option here pays less than nothing, so this can only move the estimate nearer the truth.
    return replace(result, value=max(0.0, result.value))


def price_grids(option: Option, model: Model) -> Discretisation:
    grids = Discretisation(option, model)
    # A finite ladder is climbed in long strides, since each level costs time to set up.
    return replace(grids, refinement=4) if grids.is_finite else grids


def ladder(option: Option, model: Model) -> Ladder:
    """The levels that lead to the option's price."""
    grids = price_grids(option, model)
    last = _lowest(lambda h: grids.dim(h + 1) > limits.MAX_DIM, limits.MAX_LEVELS)
    # A bias is measured on two levels beyond the option's own dates.
    if grids.dim(needed := grids.own_height + (0 if grids.is_finite else 2)) > limits.MAX_DIM:
        raise checks.InputError(
            f"this contract needs {grids.dim(needed):,} normals for one path, and the limit is "
            f"{limits.MAX_DIM:,}: lower the fixings or the assets"
        )
    first, limit, trusted = _lowest(lambda h: grids.steps(h) >= FEWEST_STEPS, last - 2), None, 0
    if grids.is_finite:
        last = grids.own_height
        first = _lowest(lambda h: grids.steps(h) >= 2 * FEWEST_STEPS, last)
    elif grids.scheme != "exact":
        steps = min(max(4 * FEWEST_STEPS, 2 * option.maturity * model.pace), MOST_TRUSTED_STEPS)
        trusted = max(needed, _lowest(lambda h: grids.steps(h) >= steps, last))
        limit = Limit(ratio=grids.refinement)
    elif option.order is None:
        first = last = 0
    else:
        # Extrapolation magnifies any level on which the bias has not yet settled to its rate.
        steps = max(FEWEST_STEPS, option.maturity * model.pace)
        first = _lowest(lambda h: grids.steps(h) >= steps, last - 2)
        limit = Limit(ratio=grids.refinement**option.order, extrapolate=True)
    rounding = ROUNDING if grids.scheme == "exact" else ACCURACY
    return Ladder(
        level=lambda height: smoothed_level(grids, height, coarsest=height == first),
        first=first,
        last=last,
        limit=limit,
        trusted=trusted,
        rounding=rounding * model.discount(option.maturity) * option.size(model),
    )


def _lowest(suits: Callable[[int], bool], highest: int) -> int:
    return next((height for height in range(highest) if suits(height)), highest)
