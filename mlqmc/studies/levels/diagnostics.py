"""Giles's tests of a telescoping sum: each level's moments, a consistency check, and the rates.

See M. B. Giles, "Multilevel Monte Carlo methods", Acta Numerica 24 (2015). Errors here come from
independent replicates, so the tests hold for quasi-Monte Carlo points too.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mlqmc import progress
from mlqmc.arrays import Array
from mlqmc.engine.levels import Level, Pair
from mlqmc.engine.moments import FINE, RunningMoments
from mlqmc.engine.result import standard_error
from mlqmc.engine.sampling import take_samples
from mlqmc.points import Sampler

# Differences below this share of the integrand's size are rounding.
ROUNDING = 1e-13
# A mean counts towards a rate if it is this many standard errors from zero.
RESOLVED = 3
PILOT_SAMPLES = 15


@dataclass(frozen=True)
class Moments:
    """What the samples of one quantity show. Each `_error` is a standard error.

    `variance` is that of one sample, which no construction changes. `estimate_variances` are those
    of the mean of 1, 2, 4, ... samples, which points and constructions improve. `kurtosis` is 3 for
    a normal law, and None if the quantity did not vary.
    """

    mean: float
    mean_error: float
    variance: float
    variance_error: float
    kurtosis: float | None
    estimate_variances: tuple[float, ...]


@dataclass(frozen=True)
class LevelMoments:
    """A level's integrand f_l and its term of the sum, which on the first level is f_l again."""

    level: int
    steps: int
    dim: int
    fine: Moments
    term: Moments


@dataclass(frozen=True)
class Rate:
    """A power of the step h, fitted to these `levels`, on which the line passes through `fitted`.

    `std_error` is that of sampling. It leaves out how far the levels are from their limit.
    """

    value: float
    std_error: float
    levels: tuple[int, ...]
    fitted: tuple[float, ...]


def survey(
    levels: Sequence[Level],
    samples: int,
    sampler: Sampler,
    replicates: int,
    workers: int,
    size: float,
) -> tuple[LevelMoments, ...]:
    """Take `samples` samples, a power of two, in each replicate of each level.

    `size` is that of the amounts of which the integrand is a difference.
    """
    powers = [_Powers.of(level, sampler, size) for level in levels]
    all_running = [
        RunningMoments(replace(level, pair=pair), replicates)
        for level, pair in zip(levels, powers, strict=True)
    ]
    counts = [2**k for k in range(samples.bit_length())]
    spreads = []
    for count in progress.each(counts, counts):
        take_samples(dict.fromkeys(all_running, count), sampler, workers)
        spreads.append([running.means(FINE)[:2].var(axis=-1, ddof=1) for running in all_running])
    return tuple(
        LevelMoments(level.index, level.steps, level.dim, *own.moments(running, spread))
        for level, own, running, spread in zip(
            levels, powers, all_running, np.swapaxes(spreads, 0, 1), strict=True
        )
    )


def consistency(levels: Sequence[LevelMoments]) -> tuple[float, ...]:
    """For each correction, how far its mean is from E f_l - E f_(l-1), in three standard errors.

    A value above 1 says that the coarse half of the correction is not the level below.
    """
    ratios = []
    for below, level in itertools.pairwise(levels):
        parts = level.term, level.fine, below.fine
        gap = abs(level.term.mean - level.fine.mean + below.fine.mean)
        rounding = 1e3 * ROUNDING * max(abs(part.mean) for part in parts)
        noise = 3 * sum(part.mean_error for part in parts)
        ratios.append(gap / (noise + rounding) if gap > rounding else 0.0)
    return tuple(ratios)


def mean_rate(corrections: Sequence[LevelMoments]) -> Rate | None:
    """Alpha in |mean| ~ h^alpha, from the means that stand out of their noise."""
    clear = [c for c in corrections if abs(c.term.mean) > RESOLVED * c.term.mean_error]
    # Means that are about to change sign fall at no power of the step.
    clear = [c for c in clear if (c.term.mean > 0) == (clear[-1].term.mean > 0)]
    # Among many noisy means, two that stand out may be luck.
    if len(clear) < min(3, len(corrections)):
        return None
    return _fit([(c, abs(c.term.mean), c.term.mean_error) for c in clear])


def variance_rate(corrections: Sequence[LevelMoments]) -> Rate | None:
    """Beta in variance ~ h^beta."""
    return _fit([(c, c.term.variance, c.term.variance_error) for c in corrections])


def cost_rate(corrections: Sequence[LevelMoments]) -> Rate | None:
    """Gamma in cost ~ h^-gamma, where the cost of a sample is its normals."""
    rate = _fit([(c, c.dim, 0.0) for c in corrections])
    return rate and replace(rate, value=-rate.value)


def _fit(measured: Sequence[tuple[LevelMoments, float, float]]) -> Rate | None:
    """Least squares on log scales, from each level's value and its standard error."""
    usable = [entry for entry in measured if entry[1] > 0]
    if len(usable) < 2:
        return None
    # A rate is a limit, from which the coarsest levels are furthest.
    levels, values, errors = zip(*usable[-max(3, math.ceil(0.6 * len(usable))) :], strict=True)
    log_step, logs = -np.log([level.steps for level in levels]), np.log(values)
    log_step -= log_step.mean()
    weights = log_step / (log_step @ log_step)
    slope = float(weights @ logs)
    return Rate(
        value=slope,
        std_error=float(np.linalg.norm(weights * errors / values)),
        levels=tuple(level.level for level in levels),
        fitted=tuple(np.exp(logs.mean() + slope * log_step).tolist()),
    )


@dataclass(frozen=True, eq=False)
class _Powers:
    """A level's pair as eight columns: the fine value and the term, to the powers 1 to 4.

    Both are measured from a typical value and in units of `scale`, so that the central moments
    neither cancel nor overflow.
    """

    level: Level
    centres: Array
    scale: float

    @classmethod
    def of(cls, level: Level, sampler: Sampler, size: float) -> "_Powers":
        normals = sampler.normals(level.index, level.dim, PILOT_SAMPLES, range(1))
        values = _fine_and_term(level.pair(normals(0, PILOT_SAMPLES)))
        scale = max(size, float(np.abs(values).max())) or 1.0
        return cls(level, np.median(values, axis=0), scale)

    def __call__(self, normals: Array) -> Pair:
        values = (_fine_and_term(self.level.pair(normals)) - self.centres) / self.scale
        squares = values * values
        return np.hstack([values, squares, squares * values, squares * squares]), 0.0

    def moments(self, running: RunningMoments, spreads: Array) -> tuple[Moments, Moments]:
        """`spreads` has the variance of the replicates' means, by sample count and quantity."""
        means, variances = running.means(FINE), running.sample_variance(FINE)
        fine, term = (
            self._summary(self.centres[k], means[k::2], float(variances[k]), spreads[:, k])
            for k in range(2)
        )
        return fine, term

    def _summary(self, centre: float, powers: Array, variance: float, spreads: Array) -> Moments:
        m1, m2, m3, m4 = powers.mean(axis=1)
        mean = float(centre + self.scale * m1)
        if variance <= ROUNDING**2:
            mean = mean if abs(mean) > ROUNDING * self.scale else 0.0
            return Moments(mean, 0.0, 0.0, 0.0, None, (0.0,) * len(spreads))
        fourth = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
        return Moments(
            mean=mean,
            mean_error=self.scale * standard_error(powers[0]),
            variance=self.scale**2 * variance,
            variance_error=self.scale**2 * standard_error(powers[1] - 2 * m1 * powers[0]),
            kurtosis=float(fourth / (m2 - m1**2) ** 2),
            estimate_variances=tuple((self.scale**2 * spreads).tolist()),
        )


def _fine_and_term(pair: Pair) -> Array:
    fine, coarse = pair
    return np.column_stack([fine, fine - coarse])
