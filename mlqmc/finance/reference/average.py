"""Undiscounted prices of options on the arithmetic average of one Black-Scholes asset.

Throughout, G(t) = exp((growth - vol^2 / 2) t + vol W(t)). For an average A the call is
E max(A - strike, 0) and the put E max(strike - A, 0). The digital call is P(A > strike), and the
digital put its complement. The strike may be zero or negative.
"""

import math

import numpy as np
from scipy.special import exprel

from mlqmc.arrays import Array
from mlqmc.finance.reference.average_limit import continuous_mean, even_mean
from mlqmc.finance.reference.average_recursion import bounded_mean
from mlqmc.finance.reference.black import black
from mlqmc.finance.reference.stencils import TAIL

_EVEN_WITHIN = 1e-13


def discrete_average(
    *,
    times: Array,
    weights: Array,
    growth: float,
    vol: float,
    strike: float,
    kind: str,
    digital: bool = False,
) -> float | None:
    """The option on A = sum_k weights[k] G(times[k]), for increasing positive times."""
    means = weights * np.exp(growth * times)
    forward = math.fsum(means.tolist())
    if len(times) == 0 or _outcome_is_certain(forward, strike, vol * math.sqrt(times[-1])):
        return black(forward=forward, strike=strike, deviation=0, kind=kind, digital=digital)
    bounded = None
    if _is_even(times, weights):
        bounded = even_mean(
            times=times, forward=forward / strike, growth=growth, vol=vol, digital=digital
        )
    if bounded is None:
        bounded = bounded_mean(vol**2 * times, means, forward=forward / strike, digital=digital)
    return _by_parity(bounded, forward, strike, kind, digital)


def continuous_average(
    *,
    spot: float,
    maturity: float,
    growth: float,
    vol: float,
    strike: float,
    kind: str,
    digital: bool = False,
) -> float | None:
    """The option on A = spot / maturity * (the integral of G from 0 to maturity).

    Returns None if the extrapolation to infinitely many dates does not settle.
    """
    forward = spot * float(exprel(growth * maturity))
    if _outcome_is_certain(forward, strike, vol * math.sqrt(maturity)):
        return black(forward=forward, strike=strike, deviation=0, kind=kind, digital=digital)
    bounded = continuous_mean(
        maturity=maturity, forward=forward / strike, growth=growth, vol=vol, digital=digital
    )
    return None if bounded is None else _by_parity(bounded, forward, strike, kind, digital)


def _outcome_is_certain(forward: float, strike: float, deviation: float) -> bool:
    """Whether the strike is out of reach even of the last price, whose log has `deviation`."""
    if strike <= 0 or forward == 0 or deviation == 0:
        return True
    return abs(math.log(forward) - math.log(strike)) > (TAIL + deviation / 2) * deviation


def _is_even(times: Array, weights: Array) -> bool:
    """Whether the dates weigh alike and are the middles of equal cells, none before today."""
    if len(times) < 2:
        return False
    even, gap = np.linspace(times[0], times[-1], len(times), retstep=True)
    return bool(
        times[0] >= gap / 2
        and np.abs(times - even).max() <= _EVEN_WITHIN * times[-1]
        and np.ptp(weights) <= _EVEN_WITHIN * weights[0]
    )


def _by_parity(bounded: float, forward: float, strike: float, kind: str, digital: bool) -> float:
    """The price from E min(A / strike, 1), or for a digital from P(A > strike)."""
    if digital:
        above = min(max(bounded, 0.0), 1.0)
        return above if kind == "call" else 1 - above
    capped = min(max(strike * bounded, 0.0), forward, strike)
    return float((forward if kind == "call" else strike) - capped)
