"""Many prices from the same random numbers, so that their differences are smooth."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from mlqmc import progress
from mlqmc.engine.adaptive import Goal, to_tolerance
from mlqmc.engine.result import Estimate
from mlqmc.finance.ladders import ladder, shape_of
from mlqmc.finance.smoothing import Blend

# Normals in one path of all the contracts of a run. More are split into runs that share a seed.
MOST_NORMALS = 2**15


def run_together(blends: Sequence[Blend], goal: Goal) -> list[list[Estimate]]:
    """The outputs of each blend. Blends of one shape run on the same normals."""
    by_shape: dict[Hashable, list[int]] = defaultdict(list)
    for k, blend in enumerate(blends):
        by_shape[shape_of(blend.cases[0]), blend.weights.shape].append(k)
    runs = []
    for members in by_shape.values():
        first = blends[members[0]]
        dim = max(first.cases[0].dim(first.cases[0].own_height), 16)
        most = max(1, MOST_NORMALS // (dim * len(first.cases)))
        runs += [members[start : start + most] for start in range(0, len(members), most)]
    results: list[list[Estimate]] = [[] for _ in blends]
    done = 0
    for members in progress.each(runs, list(map(len, runs))):
        done += len(members)
        share = goal.up_to(done / len(blends))
        estimates = to_tolerance(ladder([blends[k] for k in members]), share)
        outputs = len(estimates) // len(members)
        for k, start in zip(members, np.arange(0, len(estimates), outputs), strict=True):
            results[k] = estimates[start : start + outputs]
    return results


def prices_together(blends: Sequence[Blend], goal: Goal) -> list[Estimate]:
    # No option here pays less than nothing, so this can only move an estimate nearer the truth.
    results = (result for (result,) in run_together(blends, goal))
    return [result if result.value > 0 else replace(result, value=0.0) for result in results]
