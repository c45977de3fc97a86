"""The average over many even dates, or over all times, from averages over a few.

Cut a window of time into n equal cells and fix the price in the middle of each. The rule is
symmetric in time, so the expected payoff has an expansion in 1/n^2. The polynomial through a few
small n then gives it for any large n, and at 1/n^2 = 0 for the continuous average.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mlqmc import progress
from mlqmc.finance.reference.average_recursion import bounded_mean, log_deviation

_TOLERANCE = 3e-12
_ROUNDING = 4e-15  # How far rounding in the recursion moves the strike, relatively.
_POLYNOMIAL_POINTS = 7
_MOST_CELLS = 20_000


def extrapolated_mean(
    *,
    start: float,
    stop: float,
    cells: float,
    forward: float,
    growth: float,
    vol: float,
    digital: bool,
) -> float | None:
    """`bounded_mean` for the middles of `cells` equal cells, which may be infinitely many.

    `forward` is the mean of the average in units of the strike. Returns None if the estimates
    have not settled by the time that taking every date would be as quick.
    """
    length = stop - start
    # The expansion sets in once neither the drift nor the variance over one cell is large.
    fewest = max(2, math.ceil((abs(growth) + vol**2) * length / 4))
    squares: list[float] = []
    means: list[float] = []
    estimates: list[float] = []
    for rung, count in enumerate(_cell_counts(fewest, min(cells / 3, _MOST_CELLS))):
        middles = (np.arange(count) + 0.5) * (length / count)
        variances = vol**2 * (start + middles)
        weights = np.exp(growth * middles)
        # Every rule has the same mean, or a small volatility would leave a kink to extrapolate.
        weights *= forward / weights.sum()
        with progress.part(1 - 0.8**rung, 1 - 0.8 ** (rung + 1)):
            means.append(bounded_mean(variances, weights, digital=digital))
        squares.append(count**-2.0)
        estimates.append(
            _neville(squares[-_POLYNOMIAL_POINTS:], means[-_POLYNOMIAL_POINTS:], cells**-2.0)
        )
        if digital:
            tolerance = _TOLERANCE + _ROUNDING / max(log_deviation(variances, weights), _ROUNDING)
        else:
            tolerance = _TOLERANCE * min(forward, 1.0)
        if _settled(estimates, tolerance):
            return estimates[-1]
    return None


def _cell_counts(fewest: int, most: float) -> Iterator[int]:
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
