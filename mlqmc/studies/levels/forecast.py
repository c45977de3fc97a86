"""The samples and work that an accuracy would take, predicted from a survey of the levels.

As in Giles's papers, the squared bias and the variance each get half of the mean square error.
Nothing here takes a sample.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array
from mlqmc.studies.levels.diagnostics import LevelMoments, Moments, mean_rate

# The slowest fall of the means that is believed, and the one assumed where none can be fitted.
SLOWEST_ALPHA = 0.5
# The variance of a quasi-Monte Carlo mean is fitted to this many of the last doublings, and is
# taken to fall no slower than 1 / N and no faster than 1 / N^2.
FITTED_DOUBLINGS = 5
DOUBLINGS = np.arange(64)


@dataclass(frozen=True)
class Budget:
    """The `samples` on each of `levels` that should give a root mean square error of `accuracy`.

    `work` counts their normals. `extrapolated` says that the prediction carries a fitted rate of
    quasi-Monte Carlo beyond the samples that were taken.
    """

    accuracy: float
    levels: tuple[int, ...]
    samples: tuple[int, ...]
    work: int
    extrapolated: bool


def biases(levels: Sequence[LevelMoments], finest_is_exact: bool) -> list[float]:
    """How far each level's mean is from the limit: the later corrections, then a geometric tail."""
    later = np.array([level.term.mean for level in levels[1:]] + [0.0])
    tail = 0.0
    if len(levels) > 1 and not finest_is_exact:
        rate = mean_rate(levels[1:])
        alpha = max(SLOWEST_ALPHA, rate.value if rate else 0.0)
        fall = (levels[-1].steps / levels[-2].steps) ** alpha
        # The last mean may be small by chance, so the one before has a say.
        last = max(abs(later[-2]), abs(later[-3]) / fall if len(levels) > 2 else 0.0)
        tail = last / (fall - 1)
    return [float(abs(later[k:].sum()) + tail) for k in range(len(levels))]


def budget(
    levels: Sequence[LevelMoments], accuracy: float, *, multilevel: bool, quasi: bool
) -> Budget:
    """The cheapest samples for the last of `levels`, alone or as the sum of them all."""
    used = levels if multilevel else levels[-1:]
    terms = [level.term if multilevel else level.fine for level in used]
    costs = np.array([level.dim for level in used], float)
    allowed = accuracy**2 / 2
    samples = (_doubled_samples if quasi else _independent_samples)(terms, costs, allowed)
    measured = 2 ** (len(terms[0].estimate_variances) - 1)
    return Budget(
        accuracy=accuracy,
        levels=tuple(level.level for level in used),
        samples=tuple(samples),
        work=sum(count * level.dim for count, level in zip(samples, used, strict=True)),
        extrapolated=quasi and max(samples) > measured,
    )


def _independent_samples(terms: Sequence[Moments], costs: Array, allowed: float) -> list[int]:
    """N_l in proportion to sqrt(V_l / C_l), which minimises the cost at a given variance."""
    variances = np.array([term.variance for term in terms])
    ideal = np.sqrt(variances / costs) * np.sqrt(variances * costs).sum() / allowed
    return [max(1, math.ceil(count)) for count in ideal]


def _doubled_samples(terms: Sequence[Moments], costs: Array, allowed: float) -> list[int]:
    """Double the level that removes most variance for its cost, as Giles and Waterhouse do."""
    curves = np.array([_variance_curve(term) for term in terms])
    rows, doublings = np.arange(len(terms)), np.zeros(len(terms), int)
    while (variances := curves[rows, doublings]).sum() > allowed:
        doublings[np.argmax(variances / (costs * 2.0**doublings))] += 1
    return [2**k for k in doublings.tolist()]


def _variance_curve(term: Moments) -> Array:
    """The variance of the mean of 1, 2, 4, ... samples, smoothed so that noise does not decide."""
    measured = np.array(term.estimate_variances)
    window = np.flatnonzero(measured[1:])[-FITTED_DOUBLINGS:] + 1
    if len(window) < 2:
        return term.variance / 2.0**DOUBLINGS
    logs = np.log2(measured[window])
    slope = np.clip(np.polyfit(window, logs, 1)[0], -2, -1)
    line = logs.mean() + slope * (DOUBLINGS - window.mean())
    first = window[0]
    line[:first] = np.linspace(math.log2(term.variance), line[first], first, endpoint=False)
    curve: Array = 2.0**line
    return curve
