"""The average over all times, or over many even dates, from averages over a few dates.

Cut a window of time into n cells and fix the price in the middle of each. The rule is symmetric
in time, so the expected payoff has an expansion in 1/n^2. The polynomial through a few small n
then gives it for any large n, and at 1/n^2 = 0 for the continuous average.

`forward` is the mean of the average in units of the strike. Every n is given that same mean, or
at a small volatility there would be a kink to extrapolate across.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy.special import exprel

from mlqmc import progress
from mlqmc.arrays import Array
from mlqmc.finance.reference.average_recursion import bounded_mean, log_deviation

_Rule = Callable[[int], tuple[Array, Array]]  # cells -> the variances and weights of their dates

_TOLERANCE = 3e-12
_ROUNDING = 2e-15  # How far rounding in the recursion moves the strike, relatively.
_POLYNOMIAL_POINTS = 7
_MOST_CELLS = 20_000


def continuous_mean(
    *, maturity: float, forward: float, growth: float, vol: float, digital: bool
) -> float | None:
    """`bounded_mean` of the continuous average, or None if the estimates do not settle."""
    # A high volatility or a falling price decides the outcome early, so cells start out short:
    # t = maturity (e^(c s) - 1) / (e^c - 1) for even steps of s. The expansion survives this.
    # Any c gives the same limit; this one was measured to need the fewest cells.
    c = math.log1p((vol**2 / 10 + max(-growth, 0.0) / 2) * maturity)

    def rule(count: int) -> tuple[Array, Array]:
        s = (np.arange(count) + 0.5) / count
        times = maturity * s * exprel(c * s) / exprel(c)
        return vol**2 * times, np.exp(growth * times + c * s)

    fewest = 2 + math.ceil(math.sqrt((abs(growth) + vol**2) * maturity))
    return _extrapolate(rule, _cell_counts(fewest, _MOST_CELLS), math.inf, forward, digital)


def even_mean(
    *, times: Array, forward: float, growth: float, vol: float, digital: bool
) -> float | None:
    """`bounded_mean` for even `times` of equal weight, or None if it is best to take every date.

    The first date must be at least half a gap from today.
    """
    gap = (times[-1] - times[0]) / (len(times) - 1)
    start, length = times[0] - gap / 2, gap * len(times)

    def rule(count: int) -> tuple[Array, Array]:
        middles = (np.arange(count) + 0.5) * (length / count)
        return vol**2 * (start + middles), np.exp(growth * middles)

    # The expansion sets in once neither the drift nor the variance over one cell is large.
    fewest = 2 + math.ceil((abs(growth) / 4 + vol**2) * length)
    most = len(times) // 5
    if 4 * fewest > most:
        return None
    return _extrapolate(rule, _cell_counts(fewest, most), len(times), forward, digital)


def _extrapolate(
    rule: _Rule, counts: Iterator[int], target: float, forward: float, digital: bool
) -> float | None:
    """`bounded_mean` of `rule(target)`, from as many of `counts` as it takes to settle."""
    squares: list[float] = []
    means: list[float] = []
    estimates: list[float] = []
    for rung, count in enumerate(counts):
        variances, weights = rule(count)
        with progress.part(1 - 0.9**rung, 1 - 0.9 ** (rung + 1)):
            means.append(bounded_mean(variances, weights, forward=forward, digital=digital))
        squares.append(count**-2.0)
        estimates.append(
            _neville(squares[-_POLYNOMIAL_POINTS:], means[-_POLYNOMIAL_POINTS:], target**-2.0)
        )
        if digital:
            tolerance = _TOLERANCE + _ROUNDING / max(log_deviation(variances, weights), _ROUNDING)
        else:
            tolerance = _TOLERANCE * min(forward, 1.0)
        if _settled(estimates, tolerance):
            return estimates[-1]
    return None


def _cell_counts(fewest: int, most: int) -> Iterator[int]:
    """Counts that grow by about 1.4: closer ones would magnify rounding errors."""
    count = fewest
    while count <= most:
        yield count
        count = math.ceil(1.4 * count)


def _neville(nodes: list[float], values: list[float], point: float) -> float:
    """The value at `point` of the polynomial through the given values."""
    for span in range(1, len(nodes)):
        values = [
            right + (right - left) * (point - nodes[i + span]) / (nodes[i + span] - nodes[i])
            for i, (left, right) in enumerate(pairwise(values))
        ]
    return values[0]


def _settled(estimates: list[float], tolerance: float) -> bool:
    """The last change is within tolerance, and the one before shows that this is no accident."""
    if len(estimates) < 4:
        return False
    before, last = np.abs(np.diff(estimates[-3:]))
    return bool(last <= tolerance and before <= 100 * tolerance)
