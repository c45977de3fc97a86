"""The expected payment of a geometric Asian under Heston.

The continuous average is the limit of ever more steps, each with the share of its middle. The error
has an expansion in 1 / n^2, which Richardson extrapolation cancels.
"""

import math

import numpy as np

from mlqmc.arrays import Array, tail_sums
from mlqmc.finance.models.heston import Heston
from mlqmc.finance.models.heston_log_mean import ACCURACY, geometric_mean, geometric_put, runs_away
from mlqmc.finance.options.asian import Asian
from mlqmc.finance.options.averages import GeometricAverage

STEP_COUNTS = 8, 16, 32, 64, 128, 256, 512


def geometric_asian_under_heston(option: Asian, model: Heston) -> float | None:
    if not isinstance(average := option.mean, GeometricAverage):
        return None
    gone, left = average.split(option.maturity)
    fixed = left * average.share * np.log(average.known(model.spot) / model.spot).sum()
    scale = model.spot * math.exp(fixed + gone * math.log(average.so_far / model.spot))
    if (dates := average.dates(option.maturity)) is not None:
        shares = tail_sums(np.full(len(dates), left * average.share))
        return _payment(option, model, scale, np.diff(dates, prepend=0.0), shares)
    row: list[float] = []
    for n in STEP_COUNTS:
        shares = left * (1 - (np.arange(n) + 0.5) / n)
        if (
            value := _payment(option, model, scale, np.full(n, option.maturity / n), shares)
        ) is None:
            return None
        before, row = row, [value]
        for order, earlier in enumerate(before, start=1):
            row.append(row[-1] + (row[-1] - earlier) / (4**order - 1))
        if len(row) > 2 and abs(row[-1] - before[-1]) < ACCURACY * max(scale, option.strike):
            return max(row[-1], 0.0)
    return None


def _payment(
    option: Asian, model: Heston, scale: float, durations: Array, shares: Array
) -> float | None:
    """The average is `scale` times the exponential of the sum of share times log return."""
    scale *= math.exp(model.growth * shares @ durations)
    process = model.v0, model.kappa, model.theta, model.xi
    steps = tuple(zip(durations.tolist(), shares.tolist(), strict=True))
    if runs_away(process, model.rho, option.maturity):
        return None
    still = not steps or model.v0 == model.kappa * model.theta == 0
    mean = scale if still else scale * geometric_mean(process, model.rho, steps)
    put = max(option.strike - mean, 0.0)
    if option.strike > 0 and not still:
        share = geometric_put(process, model.rho, steps, math.log(scale / option.strike))
        if share is None:
            return None
        put = max(put, option.strike * share)
    return put if option.kind == "put" else max(0.0, put + mean - option.strike)
