"""Deterministic prices, which let a plot show the true error of a sampling method."""

from mlqmc.engine.parallel import serial_blas
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option, check_pair


def reference_price(option: Option, model: Model) -> float | None:
    """The option's price by closed form or quadrature, or None where there is no such method.

    >>> from mlqmc import Asian, BlackScholes
    >>> model = BlackScholes(spot=100, rate=0.04, vol=0.3)
    >>> round(reference_price(Asian(strike=100, maturity=1, fixings=12), model), 7)
    8.2384266
    """
    check_pair(option, model)
    with serial_blas():
        payment = option.reference(model)
    return None if payment is None else float(model.discount(option.maturity) * payment)
