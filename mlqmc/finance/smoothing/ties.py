"""A market with next to no noise, whose path runs along a jump of the payoff.

The last bit of a price then decides what is paid, and no spread of replicates can show that.
"""

import math
from dataclasses import replace

import numpy as np

from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.options.payoff import TIE, identity

# Deviations of a log price. Above the first, ties are too rare to matter.
QUIET, SHAKEN = 1e-8, 1e-7
TRIAL_PATHS = 32
# A continuous payoff moves by far less than this share of its size when shaken.
JUMP = 1e-4


def left_to_rounding(f: PathIntegrand[Paths], size: float) -> float:
    """The share of the payoff's `size` that rounding may decide."""
    model, root = f.paths.model, math.sqrt(f.maturity)
    deviation = model.largest_vol * root
    # With no noise at all, the library's own payoffs settle a tie as their terms say.
    is_settled = f.payoff.never_negative or (f.payoff.g is identity and model.assets == 1)
    if deviation > QUIET or (deviation == 0 and is_settled):
        return 0.0
    if (shaken := model.with_vol(SHAKEN / root)) is None:
        return 0.0
    trial = replace(f, paths=shaken.paths(f.grid.times, model.schemes[0]))
    paid = trial.payment(np.random.default_rng(0).standard_normal((TRIAL_PATHS, trial.grid.dim)))
    return TIE / max(deviation, TIE) if np.ptp(paid) > JUMP * size else 0.0
