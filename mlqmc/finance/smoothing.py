"""The levels of `price`: smoothed payoffs under the regression-PCA construction.

One level can serve many contracts with the same normals, which is what Greeks and sweeps need.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mlqmc.arrays import NARROW, Array, unit
from mlqmc.engine.coarsening import Coarsening
from mlqmc.engine.levels import Level, Pair
from mlqmc.engine.widening import widen
from mlqmc.finance.discretisation import Discretisation, PathIntegrand
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.payoffs.base import Plan
from mlqmc.transforms.regression_pca import regression_pca

# How far the leading principal components are widened. Chosen by trial; no choice moves the mean.
WIDER = 1.7, 1.35, 1.15


def price_grids(option: Option, model: Model) -> Discretisation:
    grids = Discretisation(option, model)
    # A finite ladder is climbed in long strides, since each level costs time to set up.
    return replace(grids, refinement=4) if grids.is_finite else grids


@dataclass(frozen=True, eq=False)
class Blend:
    """Outputs that are weighted sums of the prices of `cases`, with a row of `weights` for each.

    The cases are close together, and are all smoothed by the plan of the first. Each output must
    reach its `leeway` times the tolerance.
    """

    cases: tuple[Discretisation, ...]
    weights: Array = field(default_factory=lambda: np.ones((1, 1)))
    leeway: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, option: Option, model: Model) -> "Blend":
        return cls((price_grids(option, model),))

    def sizes(self) -> Array:
        """For each output, the size of the amounts that it is a difference of."""
        option, model = self.cases[0].option, self.cases[0].model
        size = model.discount(option.maturity) * option.size(model)
        sizes: Array = size * np.abs(self.weights).sum(axis=1)
        return sizes


def smoothed_level(
    blends: Sequence[Blend], height: int, *, coarsest: bool, control: bool = True
) -> Level:
    """The level's values or corrections, with the first regression coordinate integrated out."""
    fine = _integrands(blends, height)
    plans = [first.payoff.plan(first.paths, control) for first, *_ in fine]
    fine_values = _Values(blends, fine, plans)
    # The middle contract of a sweep is the nearest to all the others.
    middle = len(blends) // 2
    typical, vectors = fine[middle][0], fine[middle][0].regression_vectors()
    left_out = None if any(plan.direction is None for plan in plans) else plans[middle].direction
    skipped, dim = int(left_out is not None), typical.grid.dim
    transform = regression_pca(
        vectors if left_out is None else np.vstack([left_out, vectors]), typical.grid
    )
    scales = WIDER if all(plan.control for plan in plans) else ()
    if not coarsest:
        refinement = blends[0].cases[0].refinement
        coarsenings = [Coarsening(first.grid, refinement) for first, *_ in fine]
        coarse_plans = list(map(_coarsened, plans, coarsenings))
        coarse_values = _Values(blends, _integrands(blends, height - 1), coarse_plans)

    def pair(sampled: Array) -> Pair:
        normals = np.zeros((len(sampled), dim), order="F" if dim <= NARROW else "C")
        normals[:, skipped:] = sampled[:, : dim - skipped]
        weights = widen(normals[:, skipped:], scales)
        normals = transform(normals)
        own = [_without(plan.direction, normals, left_out) for plan in plans]
        if coarsest:
            return fine_values(own, weights), 0.0
        # Normals with no part along u coarsen to the covariance I - (Cu)(Cu)^T. Without what is
        # left along Cu, they are standard in every other direction, as the coarse payoff needs.
        coarse = zip(coarse_plans, coarsenings, own, strict=True)
        own_coarse = [_without(plan.direction, coarsen(x)) for plan, coarsen, x in coarse]
        return fine_values(own, weights), coarse_values(own_coarse, weights)

    return Level(
        height,
        typical.grid.steps,
        max(1, dim - skipped),
        pair,
        tame=all(plan.tame for plan in plans),
        stepwise=typical.stepwise,
        integrands=sum(map(len, fine)),
    )


class _Values:
    """The outputs of the blends on one grid, a column each."""

    def __init__(
        self, blends: Sequence[Blend], integrands: list[list[PathIntegrand]], plans: list[Plan]
    ) -> None:
        self._owners = [k for k, own in enumerate(integrands) for _ in own]
        flat = [f for own in integrands for f in own]
        members = [(f.payoff, f.paths, plans[k]) for f, k in zip(flat, self._owners, strict=True)]
        self._stack = flat[0].payoff.stack(members)
        # Every blend has as many cases and outputs as the others.
        weights = np.array([blend.weights for blend in blends])
        self._weights = weights * np.array([f.discount for f in flat]).reshape(len(blends), 1, -1)
        self._known = self._blended(self._stack.known[:, None])

    def __call__(self, normals: Sequence[Array], weights: Array) -> Array:
        rest = self._blended(self._stack.rest([normals[k] for k in self._owners]))
        return (self._known + weights * rest).T

    def _blended(self, rows: Array) -> Array:
        by_blend = rows.reshape(len(self._weights), -1, rows.shape[1])
        outputs: Array = (self._weights @ by_blend).reshape(-1, rows.shape[1])
        return outputs


def _integrands(blends: Sequence[Blend], height: int) -> list[list[PathIntegrand]]:
    return [[case.integrand(height, best=True) for case in blend.cases] for blend in blends]


def _coarsened(plan: Plan, coarsen: Coarsening) -> Plan:
    if plan.direction is None:
        return plan
    return replace(plan, direction=unit(coarsen(plan.direction[None])[0]))


def _without(direction: Array | None, normals: Array, missing: Array | None = None) -> Array:
    """Normals with no part along the unit vector `direction`.

    If they already lack one direction, `missing`, a reflection moves that gap to this one.
    """
    if direction is None or direction is missing:
        return normals
    along = direction
    if missing is not None:
        cosine = float(missing @ direction)
        if cosine > 1 - 1e-15 and np.abs(missing - direction).max() < 1e-14:
            return normals
        along = (direction + np.copysign(1, cosine) * missing) / (1 + abs(cosine))
    return normals - np.multiply.outer(normals @ direction, along)
