"""The value at maturity of a barrier option's rebate of 1, on one Black-Scholes asset."""

import numpy as np

from mlqmc import progress
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.models.first_passage import paid_on_reaching
from mlqmc.finance.options.barrier import Barrier
from mlqmc.finance.options.terms import future_dates
from mlqmc.finance.reference.barrier import survival

# A knock-out needs a recursion up to each date, so the work grows with the square of their number.
MOST_DATES = 366


def unit_rebate(option: Barrier, model: BlackScholes) -> float | None:
    knocks_in, maturity = option.knock.knocks_in, option.maturity
    if option.knock.reached(model.spot):
        return 0.0 if knocks_in else 1 / model.discount(maturity)
    terms = {
        "spot": model.spot,
        "growth": model.growth,
        "vol": model.vol,
        "barrier": option.barrier,
    }
    if (times := future_dates(option.fixings, maturity)) is None:
        paid = paid_on_reaching(**terms, maturity=maturity, rate=0.0 if knocks_in else model.rate)
        return max(0.0, 1 - paid) if knocks_in else paid
    if knocks_in:
        return survival(**terms, times=times)
    if len(times) > MOST_DATES:
        return None
    alive = [survival(**terms, times=times[:k]) for k in progress.each(range(len(times) + 1))]
    return max(0.0, float(-np.diff(alive) @ np.exp(model.rate * (maturity - times))))
