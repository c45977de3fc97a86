"""The least error that a sequence of levels reaches on a given amount of work."""

from collections.abc import Sequence

import numpy as np

from mlqmc import progress
from mlqmc.arrays import Array
from mlqmc.engine import allocation
from mlqmc.engine.levels import Level
from mlqmc.engine.moments import CORRECTION, FINE, RunningMoments
from mlqmc.engine.sampling import take_samples
from mlqmc.points import Sampler

PILOT_SAMPLES = 32


def spend(
    levels: Sequence[Level], work: int, sampler: Sampler, replicates: int, workers: int
) -> tuple[Array, dict[int, int]]:
    """Independent values that each draw at most `work` normals, and their samples on each level.

    A pilot on another seed, which is not counted, chooses the coarsest level and the samples.
    """
    pilots = [RunningMoments(level, replicates) for level in levels]
    elsewhere = Sampler(sampler.points, sampler.randomize, sampler.seed ^ 1)
    with progress.part(0, 0.2):
        take_samples(dict.fromkeys(pilots, PILOT_SAMPLES), elsewhere, workers)
    start = allocation.cheapest_start(pilots, latest=len(pilots) - 1)
    series = [FINE] + [CORRECTION] * (len(pilots) - start - 1)
    variances = np.array([t.means(s).var() for t, s in zip(pilots[start:], series, strict=True)])
    dims = np.array([level.dim for level in levels[start:]])
    rate = 1 if sampler.points == "random" else allocation.RATE
    samples = np.ones_like(dims)
    while (affordable := (samples * dims).sum() + samples * dims <= work).any():
        gain = variances / samples**rate / (samples * dims)
        samples[np.argmax(np.where(affordable, gain, -1))] *= 2
    targets = {
        RunningMoments(lv, replicates): int(n)
        for lv, n in zip(levels[start:], samples, strict=True)
    }
    with progress.part(0.2, 1):
        take_samples(targets, sampler, workers)
    values = np.sum(
        [moments.means(s)[0] for moments, s in zip(targets, series, strict=True)], axis=0
    )
    return values, {moments.level.index: count for moments, count in targets.items()}
