"""The levels of `price`: smoothed payoffs under the regression-PCA construction."""

from dataclasses import dataclass, replace

import numpy as np

from mlqmc.arrays import NARROW, Array, unit
from mlqmc.engine.coarsening import Coarsening
from mlqmc.engine.levels import Level, Pair
from mlqmc.engine.widening import widen
from mlqmc.finance.discretisation import Discretisation, PathIntegrand
from mlqmc.finance.payoffs.base import Plan, Smoothed
from mlqmc.transforms.regression_pca import regression_pca

# How far the leading principal components are widened. Chosen by trial; no choice moves the mean.
WIDER = 1.7, 1.35, 1.15


@dataclass(frozen=True)
class _Value:
    smoothed: Smoothed
    discount: float

    @classmethod
    def of(cls, integrand: PathIntegrand, plan: Plan) -> "_Value":
        return cls(integrand.payoff.smoothed(integrand.paths, plan), integrand.discount)

    def __call__(self, normals: Array, weights: Array) -> Array:
        return self.discount * (self.smoothed.known + weights * self.smoothed.rest(normals))


def smoothed_level(
    grids: Discretisation, height: int, *, coarsest: bool, control: bool = True
) -> Level:
    """The level's payoff or correction, with the first regression coordinate integrated out."""
    fine = grids.integrand(height, best=True)
    plan = fine.payoff.plan(fine.paths, control)
    fine_value, vectors, dim = _Value.of(fine, plan), fine.regression_vectors(), fine.grid.dim
    skipped = int(plan.direction is not None)
    if plan.direction is not None:
        vectors = np.vstack([plan.direction, vectors])
    transform = regression_pca(vectors, fine.grid)
    if not coarsest:
        coarsen = Coarsening(fine.grid, grids.refinement)
        direction = None if plan.direction is None else unit(coarsen(plan.direction[None])[0])
        coarse = grids.integrand(height - 1, best=True)
        coarse_value = _Value.of(coarse, replace(plan, direction=direction))

    def pair(sampled: Array) -> Pair:
        normals = np.zeros((len(sampled), dim), order="F" if dim <= NARROW else "C")
        normals[:, skipped:] = sampled[:, : dim - skipped]
        weights = widen(normals[:, skipped:], WIDER if plan.control else ())
        normals = transform(normals)
        if coarsest:
            return fine_value(normals, weights), 0.0
        return fine_value(normals, weights), coarse_value(
            _without(direction, coarsen(normals)), weights
        )

    return Level(
        height, fine.grid.steps, max(1, dim - skipped), pair, tame=plan.tame, stepwise=fine.stepwise
    )


def _without(direction: Array | None, normals: Array) -> Array:
    """Remove the part along a unit vector.

    Fine normals with no part along u coarsen to the covariance I - (Cu)(Cu)^T. With what is left
    along Cu removed too, they are standard in every other direction, as the coarse payoff needs.
    """
    if direction is not None:
        normals -= np.multiply.outer(normals @ direction, direction)
    return normals
