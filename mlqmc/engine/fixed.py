"""The paper's estimator: a fixed budget, whose samples double on each coarser level."""

import time
from collections.abc import Sequence

import numpy as np

from mlqmc import progress
from mlqmc.engine.levels import Level
from mlqmc.engine.moments import CORRECTION, RunningMoments
from mlqmc.engine.result import Estimate, LevelRecord, standard_error, student_factor
from mlqmc.engine.sampling import take_samples
from mlqmc.points import Sampler


def allocation(levels: int, samples: int) -> list[int]:
    """The samples on each of `levels` levels, coarsest first, with `samples` on the finest."""
    return [samples << doublings for doublings in reversed(range(levels))]


def fixed_budget(
    levels: Sequence[Level],
    budgets: Sequence[int],
    sampler: Sampler,
    replicates: int,
    workers: int,
    started: float,
) -> list[Estimate]:
    """An estimate for each of the rising `budgets` (N_L). Each reuses the samples before it."""
    all_moments = [RunningMoments(level, replicates) for level in levels]
    results = []
    for samples in progress.each(budgets, np.diff(budgets, prepend=0).tolist()):
        targets = dict(zip(all_moments, allocation(len(levels), samples), strict=True))
        take_samples(targets, sampler, workers)
        values = np.sum([moments.means(CORRECTION)[0] for moments in all_moments], axis=0)
        std_error = standard_error(values)
        results.append(
            Estimate(
                value=float(values.mean()),
                std_error=std_error,
                error=student_factor(replicates) * std_error,
                converged=True,
                replicates=values,
                levels=tuple(LevelRecord.of(moments, CORRECTION)[0] for moments in all_moments),
                seconds=time.perf_counter() - started,
            )
        )
    return results
