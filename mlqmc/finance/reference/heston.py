"""The undiscounted price of a European or digital option under Heston's model."""

import math

from mlqmc.finance.models.heston_final import LogPrice, capped_share
from mlqmc.finance.reference.black import black, log_ratio


def heston_european(
    *,
    spot: float,
    growth: float,
    v0: float,
    kappa: float,
    theta: float,
    xi: float,
    rho: float,
    maturity: float,
    strike: float,
    kind: str,
    digital: bool = False,
) -> float | None:
    """The expected payment, or None if the integral does not settle on any ray.

    The variance follows dv = kappa (theta - v) dt + xi sqrt(v) dW from v0, and `rho` is the
    correlation of W with the noise of the price.
    """
    forward = spot * math.exp(growth * maturity)
    law = LogPrice(v0, kappa, theta, xi, rho, maturity)
    if strike <= 0 or law.is_normal:
        deviation = math.sqrt(law.variance)
        return black(
            forward=forward, strike=strike, deviation=deviation, kind=kind, digital=digital
        )
    share = capped_share(law.log_characteristic, log_ratio(forward, strike), digital)
    if share is None:
        return None
    if digital:
        above = min(max(share, 0.0), 1.0) * min(forward, strike) / strike
        return above if kind == "call" else 1 - above
    capped = min(max(share, 0.0), 1.0) * min(forward, strike)
    return float((forward if kind == "call" else strike) - capped)
