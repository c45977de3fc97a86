"""Which levels lead to a price, and how their bias falls."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from mlqmc import checks, limits
from mlqmc.engine.ladder import Ladder, Limit
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.models.heston_geometric import ACCURACY
from mlqmc.finance.smoothing import Blend, smoothed_level

# Coarser grids than this save nothing, as the work on each sample outweighs that on its steps.
FEWEST_STEPS = 4
MOST_TRUSTED_STEPS = 256
ROUNDING = 1e-13


def shape_of(grids: Discretisation) -> Hashable:
    """Contracts of one shape have levels of the same sizes, and can share their normals."""
    order = grids.option.order if grids.dates is None else "dates"
    return grids.steps(grids.own_height), grids.model.factors, grids.scheme, order


def relative_rounding(grids: Discretisation) -> float:
    return ROUNDING if grids.scheme == "exact" else ACCURACY


def ladder(blends: Sequence[Blend]) -> Ladder:
    """The levels for all the outputs of the blends, whose contracts have one shape."""
    grids = blends[0].cases[0]
    order = grids.option.order
    span = max(blend.cases[0].option.maturity * blend.cases[0].model.pace for blend in blends)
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
        steps = min(max(4 * FEWEST_STEPS, 2 * span), MOST_TRUSTED_STEPS)
        trusted = max(needed, _lowest(lambda h: grids.steps(h) >= steps, last))
        limit = Limit(ratio=grids.refinement)
    elif order is None:
        first = last = 0
    else:
        # Extrapolation magnifies any level on which the bias has not yet settled to its rate.
        steps = max(FEWEST_STEPS, span)
        first = _lowest(lambda h: grids.steps(h) >= steps, last - 2)
        limit = Limit(ratio=grids.refinement**order, extrapolate=True)
    return Ladder(
        level=lambda height: smoothed_level(blends, height, coarsest=height == first),
        first=first,
        last=last,
        limit=limit,
        trusted=trusted,
        leeway=np.concatenate([blend.leeway for blend in blends]),
        rounding=relative_rounding(grids) * np.concatenate([blend.sizes() for blend in blends]),
    )


def _lowest(suits: Callable[[int], bool], highest: int) -> int:
    return next((height for height in range(highest) if suits(height)), highest)
