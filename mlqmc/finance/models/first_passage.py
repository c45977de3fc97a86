"""When one Black-Scholes asset first reaches a barrier that is watched at all times."""

import cmath
import math

from scipy.special import erfcx, ndtr

# A smaller volatility cannot move a price by one bit, and would overflow in the squares below.
LEAST_VOL = 1e-30


def paid_on_reaching(
    *, spot: float, growth: float, vol: float, maturity: float, barrier: float, rate: float
) -> float:
    """E[exp(rate (T - t)) 1{t <= T}] for the time t of reaching it. At rate 0, the chance of that.

    Over the volatility, the log distance starts at y and has the drift m. With l^2 = m^2 + 2 rate,
    the value today is the sum over both signs of l of exp(-y (m + l)) Phi((l T - y) / sqrt(T)).
    A negative rate can make l imaginary, and the sum is still real.
    """
    vol, away = max(vol, LEAST_VOL), 1 if barrier < spot else -1
    y = math.log1p(abs(spot - barrier) / min(spot, barrier)) / vol
    m = away * (growth / vol - vol / 2)
    root, scale = cmath.sqrt(m**2 + 2 * rate), math.sqrt(2 * maturity)
    # In this form no factor of a term overflows.
    common = math.exp(-(((y + m * maturity) / scale) ** 2)) / 2
    late = common * erfcx((y + root * maturity) / scale).real
    if root.real * maturity <= y:
        return float(late + common * erfcx((y - root * maturity) / scale).real)
    decay = m + root.real if m >= 0 else 2 * rate / (root.real - m)
    in_time = ndtr((root.real * maturity - y) / math.sqrt(maturity))
    return float(late + math.exp(rate * maturity - y * decay) * in_time)
