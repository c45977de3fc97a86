"""Where samples should go: the coarsest level worth using, and the samples on each level."""

from collections.abc import Sequence

import numpy as np

from mlqmc import limits
from mlqmc.arrays import Array
from mlqmc.engine.levels import Level
from mlqmc.engine.tally import CORRECTION, FINE, Tally

# Plans assume that a replicate's variance falls like N^-RATE. Plain Monte Carlo has 1.
RATE = 1.5
# The work on a sample that does not grow with its dimension, counted in normals.
OVERHEAD = 8
# The cost of one replicate of a level's pilot.
PILOT_COST, TAME_PILOT_COST = 2**14, 2**10
# A round grows a level by at most this factor, since the plan is a guess. Large levels only double.
MAX_GROWTH = 8
LARGE = 2**21


def cost(level: Level) -> int:
    """The cost of a sample. It is a model, not a timing, so that a seed fixes the result."""
    return (level.dim + OVERHEAD) * level.integrands


def pilot_samples(level: Level) -> int:
    affordable = (TAME_PILOT_COST if level.tame else PILOT_COST) // cost(level)
    return 1 << max(level.fewest, affordable).bit_length() - 1


def splitting_pays(tally: Tally, coarser: Level) -> bool:
    """Whether the coarser level plus this correction costs less than this level on its own.

    With variance v at cost C, the best allocation spends on each term in proportion to
    (v C^RATE)^(1 / (RATE + 1)), and the total cost rises with the sum of these. All three variances
    come from the same samples, so that luck does not decide.
    """

    def share(means: Array, level: Level) -> float:
        return float(float(means.var(axis=-1).max() * cost(level) ** RATE) ** (1 / (RATE + 1)))

    fine, correction = tally.means(FINE), tally.means(CORRECTION)
    split = share(fine - correction, coarser) + share(correction, tally.level)
    return split < share(fine, tally.level)


def cheapest_start(tallies: Sequence[Tally], latest: int) -> int:
    """The position, at most `latest`, at which the telescoping sum should start."""
    start = latest
    while start and splitting_pays(tallies[start], tallies[start - 1].level):
        start -= 1
    return start


def next_samples(tallies: Sequence[Tally], loads: Array) -> tuple[dict[Tally, int], float]:
    """Double where variance per cost is largest, until the variance should be within its budget.

    `loads` has a row for each tally: its variance as a share of each output's budget. This returns
    the new sample counts, and the share of the budget that they should leave in use.
    """
    loads = loads.copy()
    samples = np.array([tally.samples for tally in tallies])
    costs = np.array([cost(tally.level) * tally.replicates for tally in tallies])
    ceiling = np.minimum(
        samples * np.where(samples * costs < LARGE, MAX_GROWTH, 2), limits.MAX_SAMPLES
    )
    targets: dict[Tally, int] = {}
    while not targets or loads.sum(axis=0).max() > 1:
        worst = loads.sum(axis=0).argmax()
        best = int(np.argmax(loads[:, worst] / (samples * costs)))
        if samples[best] >= ceiling[best]:
            break
        samples[best] *= 2
        loads[best] /= 2**RATE
        targets[tallies[best]] = int(samples[best])
    return targets, float(loads.sum(axis=0).max())
