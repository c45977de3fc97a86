"""The expected highest or lowest price of one Black-Scholes asset that starts at 1."""

import math

import numpy as np
from scipy.integrate import fixed_quad
from scipy.special import log_ndtr, ndtr

from mlqmc.arrays import Array
from mlqmc.finance.reference.half_line import NO_NOISE, cut_walk
from mlqmc.finance.reference.panels import PANEL_DEVIATIONS, Panels, normal_density
from mlqmc.finance.reference.stencils import TAIL


def expected_extreme(
    *, growth: float, vol: float, maturity: float, times: Array | None, highest: bool
) -> float:
    """E max (or min) of S / S_0 over today and `times`, which end at maturity.

    `times` of None means every moment up to maturity.
    """
    side = 1 if highest else -1
    # With the asset as numeraire, S_t / S_T is a price with the opposite growth in reversed time.
    # Turn the path round if need be, so that the growth leads away from the extreme.
    reverse = side * growth > 0
    scale = math.exp(growth * maturity) if reverse else 1.0
    growth = -side * abs(growth)
    if vol * math.sqrt(maturity) < NO_NOISE:
        return scale
    if times is None:
        extreme = _continuous(growth * math.sqrt(maturity) / vol, vol * math.sqrt(maturity), side)
    else:
        gaps = np.diff(times, prepend=0.0)[:: -1 if reverse else 1] / maturity
        extreme = _discrete(gaps, growth * maturity, vol * math.sqrt(maturity), side)
    return scale * (max(extreme, 1.0) if highest else min(max(extreme, 0.0), 1.0))


def _continuous(a: float, v: float, side: int) -> float:
    """The closed form, for v = vol sqrt(T) and a = growth T / v.

    It is rising(a) + falling + v / 2 * (rising(a) - falling) / a, where
    rising(a) = exp(a v) Phi(side (v / 2 + a)) and falling = Phi(side (v / 2 - a)).
    """

    def rising(a: Array) -> Array:
        return np.asarray(np.exp(a * v) * ndtr(side * (v / 2 + a)))

    def slope(share: Array) -> Array:
        return v * rising(share * a) + 2 * side * normal_density(share * a - v / 2)

    up, down = float(rising(np.array(a))), float(ndtr(side * (v / 2 - a)))
    # Near zero growth the quotient is 0 / 0, so take it as the mean slope of its numerator.
    quotient = (up - down) / a if abs(a) * (1 + v) > 1 else fixed_quad(slope, 0, 1, n=10)[0]
    return float(up + down + v / 2 * quotient)


def _discrete(gaps: Array, growth: float, vol: float, side: int) -> float:
    """The extreme over dates `gaps` apart, for side * growth <= 0.

    Let vol M be the distance from 0 to the extreme log price. Going back one date turns M into
    max(0, step + M), which is `cut_walk` for f(y) = P(M > y). The lowest price has the mean
    1 - vol * integral of exp(-vol y) f(y). The highest has 1 + vol * integral of exp(vol y) f(y),
    and there the recursion carries the whole integrand, since the far tail of f counts.
    """
    drift = vol / 2 - abs(growth) / vol
    # Once the drift has outrun the noise, no later date can set a record.
    gaps = gaps[(gaps > 0) & (drift * np.sqrt(np.cumsum(gaps)) > -TAIL)][::-1]
    if len(gaps) == 0:
        return 1.0
    deviations, shifts = np.sqrt(gaps), side * (growth / vol - vol / 2) * gaps
    tilt, rate = (vol, growth) if side > 0 else (0.0, 0.0)

    def one_step_beyond(k: int, y: Array) -> Array:
        return np.asarray(np.exp(tilt * y + log_ndtr((shifts[k] - y) / deviations[k])))

    panels, tail = cut_walk(gaps, drift, one_step_beyond, rate)
    if side > 0:
        return 1 + vol * panels.integral(tail)
    fine = Panels(np.union1d(panels.edges, np.arange(0, panels.edges[-1], PANEL_DEVIATIONS / vol)))
    return 1 - vol * fine.integral(np.exp(-vol * fine.nodes) * panels.interpolate(tail, fine.nodes))
