"""Importance sampling for a payoff that grows with a very volatile price.

Such a payoff owes its mean to paths too rare to sample. So sample today's measure and, for a few
dates, the one that takes that date's price as numeraire. Its paths are today's, with the normals
shifted by the regression vector of the log price.
"""

import math

import numpy as np

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import Payoff, identity
from mlqmc.finance.options.statistics import OfAsset, PriceAt, Statistic
from mlqmc.finance.smoothing.base import Plan

# Variances of a log price. Above the first it has too heavy a tail to sample plainly, and above the
# second, one asset can outweigh all the others of a basket.
HEAVY, DOMINANT = 1.0, 4.0
VARIANCE_PER_ANCHOR = 2.0
# Each shift costs one more payoff a sample. Beyond this many, the dates are spaced more widely.
MOST_SHIFTS = 128
# With few normals, the most distant points of the first would skew the replicates.
WIDER_FIRST = (1.5,)
# A payoff of one normal is cheap enough to sample far into both tails.
ONE_STEP = Plan(scales=(2.0,), anchors=1)


def anchors_for(paths: Paths, heavy: float = HEAVY) -> int:
    """The number of dates to take as numeraires: none while the tail is light."""
    variance = _variance(paths)
    return math.ceil(variance / VARIANCE_PER_ANCHOR) if variance > heavy else 0


def scales_for(paths: Paths) -> tuple[float, ...]:
    return WIDER_FIRST if paths.grid.dim <= 4 else ()


def numeraire_shifts(paths: Paths, anchors: int) -> Array:
    """A row for each numeraire."""
    model, times = paths.model, paths.grid.times
    least = DOMINANT if model.positive else HEAVY
    assets = range(model.assets) if model.assets > 1 else ()
    volatile = [k for k in assets if _variance(paths.asset(k)) > least]
    anchors = max(1, min(anchors, MOST_SHIFTS // (len(volatile) + 1)))
    dates = np.unique(np.searchsorted(times, np.arange(1, anchors + 1) / anchors * times[-1]))
    prices = [PriceAt(time, in_logs=True) for time in times[dates]]
    numeraires: list[Statistic] = [OfAsset(k, price) for k in volatile for price in prices]
    numeraires += prices if model.positive else []
    if not numeraires:
        return np.zeros((0, paths.grid.dim))
    return PathIntegrand(Payoff(identity, tuple(numeraires)), paths, times[-1]).regression_vectors()


def _variance(paths: Paths) -> float:
    return float(paths.model.largest_vol**2 * paths.grid.times[-1])
