"""A level of `price`: the paper's term on smoothed integrands, under regression-PCA."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mlqmc.arrays import NARROW, Array
from mlqmc.engine.coarsening import Coarsening
from mlqmc.engine.importance import scale_up, shift_mixture
from mlqmc.engine.levels import Correction, Integrand, Level, Pair
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.smoothing.base import Plan, Rule, project_out
from mlqmc.finance.smoothing.heavy_tails import numeraire_shifts
from mlqmc.points import Sampler
from mlqmc.transforms.active_subspace import active_subspace
from mlqmc.transforms.base import Transform
from mlqmc.transforms.grid import Grid
from mlqmc.transforms.regression_pca import regression_pca

# On longer paths the pilot would cost more than most runs.
MOST_TO_LEARN = 256
# Levels are randomised under their own numbers, and the trial under one that no level has.
TRIAL_KEY, TRIAL_SAMPLES, TRIAL_REPLICATES = 2**31 + 1, 512, 32
CLEAR_GAIN = 1.5


@dataclass(frozen=True, eq=False)
class SmoothedIntegrand(Integrand):
    """`known` plus `remainder`, in place of `plain`.

    A sample costs that of `cost` payoffs. `preintegrated` says that the value does not depend on
    the normals' part along the plan's direction.
    """

    plain: PathIntegrand[Any]
    plan: Plan
    known: float | Array
    remainder: Callable[[Array], Array]
    cost: int = 1
    preintegrated: bool = False

    @classmethod
    def of(cls, rule: Rule[Any], f: PathIntegrand[Any], plan: Plan) -> "SmoothedIntegrand":
        smoothed, discount = rule.smooth(f, plan), f.discount

        def remainder(normals: Array) -> Array:
            return discount * smoothed.remainder(project_out(smoothed.direction, normals))

        known, preintegrated = discount * smoothed.known, smoothed.direction is not None
        moves = [numeraire_shifts(f.paths, plan.anchors)] if plan.anchors else []
        moves += [] if smoothed.shifts is None else [smoothed.shifts]
        if not moves:
            return cls(f, plan, known, remainder, 1, preintegrated)
        shifts = project_out(smoothed.direction, np.vstack(moves))
        # The shifts share their normals and transform, so each costs about half a sample.
        cost = 1 + len(shifts) // 2
        return cls(f, plan, known, shift_mixture(remainder, shifts), cost, preintegrated)

    def __call__(self, normals: Array) -> Array:
        return self.known + self.remainder(normals)

    def inner(self, normals: Array) -> Array:
        return self.plain.inner(normals)

    def regression_vectors(self) -> Array:
        return self.plain.regression_vectors()

    @property
    def grid(self) -> Grid:
        return self.plain.grid

    @property
    def stepwise(self) -> bool:
        return self.plain.stepwise


def smoothed_level(
    index: int,
    fine: SmoothedIntegrand,
    below: tuple[SmoothedIntegrand, Coarsening] | None,
    learn: bool = False,
) -> Level:
    """`below` is the coarser integrand and the way to its normals, or None on the first level.

    With `learn`, a trial decides whether the active subspace takes the place of regression-PCA.
    """
    term = fine if below is None else Correction(fine, *below)
    coarse_known = 0.0 if below is None else below[0].known
    direction, vectors, dim = fine.plan.direction, fine.regression_vectors(), fine.grid.dim
    transform = regression_pca(
        vectors if direction is None else np.vstack([direction, vectors]), fine.grid
    )
    if learn and 1 < dim <= MOST_TO_LEARN:
        transform = _learned(term.pair, transform, dim)
    # The first coordinate is along the direction. Once that is integrated out, it needs no sample.
    skipped = int(fine.preintegrated and (below is None or below[0].preintegrated))
    scales = fine.plan.scales[: dim - (direction is not None)]

    def pair(sampled: Array) -> Pair:
        weights = scale_up(sampled, scales)
        normals = sampled if direction is None else _shifted(sampled, dim, skipped)
        halves = term.pair(transform(normals))
        if not scales:
            return halves
        # Importance sampling is for the remainders alone.
        if halves[0].ndim > 1:
            weights = weights[:, None]
        return (
            fine.known + weights * (halves[0] - fine.known),
            coarse_known + weights * (halves[1] - coarse_known),
        )

    return Level(
        index,
        fine.grid.steps,
        max(1, dim - skipped),
        pair,
        light_tailed=fine.plan.light_tailed,
        skewed=fine.plan.skewed,
        stepwise=fine.stepwise,
        integrands=fine.cost,
    )


def _learned(pair: Callable[[Array], Pair], basis: Transform, dim: int) -> Transform:
    """The active subspace if it clearly does better on points that the estimate does not use.

    A run may take the fine value or the correction from a level, so neither may lose much.
    """

    def both(normals: Array) -> Array:
        fine, coarse = pair(normals)
        return np.column_stack([fine, fine - coarse])

    learned = active_subspace(both, basis, dim)
    normals = Sampler().normals(TRIAL_KEY, dim, TRIAL_SAMPLES, range(TRIAL_REPLICATES))
    trial = normals(0, TRIAL_SAMPLES)
    before, after = (
        both(transform(trial)).reshape(TRIAL_REPLICATES, -1, 2).mean(axis=1).var(axis=0)
        for transform in (basis, learned)
    )
    harmless = after[1] <= CLEAR_GAIN * before[1] + 1e-6 * after[0]
    return learned if CLEAR_GAIN * after[0] < before[0] and harmless else basis


def _shifted(sampled: Array, dim: int, skipped: int) -> Array:
    """Each coordinate one place on. The first is zero if skipped, or else the last sampled."""
    normals = np.empty((len(sampled), dim), order="F" if dim <= NARROW else "C")
    normals[:, 0] = 0.0 if skipped else sampled[:, -1]
    normals[:, 1:] = sampled[:, : dim - 1]
    return normals
