"""The expected payment of a ratchet under Heston: a sum of digitals that start on later dates."""

import numpy as np

from mlqmc.finance.models.heston import Heston
from mlqmc.finance.models.heston_log_mean import runs_away, share_of_rise
from mlqmc.finance.options.ratchet import Ratchet

# Each date takes an integral of its own.
MOST_DATES = 1024


def ratchet_under_heston(option: Ratchet, model: Heston) -> float | None:
    process, dates = (model.v0, model.kappa, model.theta, model.xi), option.dates()
    if dates is None or len(dates) > MOST_DATES or runs_away(process, model.rho, option.maturity):
        return None
    shares = []
    for start, end in zip([0.0, *dates[:-1]], dates, strict=True):
        if (share := share_of_rise(process, model.rho, model.growth, start, end)) is None:
            return None
        shares.append(share)
    return float(np.mean(model.forwards(dates) * shares))
