"""The numbers of an option and a model that can be varied, and how far is usual."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, cast

import numpy as np

from mlqmc import checks
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.basket import Basket
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.finance.terms import fields_of

Contract = tuple[Option, Model]


@dataclass(frozen=True)
class Parameter:
    """Its usual range reaches `share` of its value to each side, and at least `least`.

    Without a share it is a price, whose range follows the spread of the underlying at maturity.
    """

    label: str
    share: float | None = None
    least: float = 0.0
    low: float = 0.0
    high: float = math.inf


PARAMETERS = {
    "spot": Parameter("Spot price"),
    "vol": Parameter("Volatility", 2 / 3, 0.1),
    "v0": Parameter("Variance today", 0.75, 0.02),
    "strike": Parameter("Strike"),
    "barrier": Parameter("Barrier"),
    "maturity": Parameter("Maturity in years", 0.75),
    "fixings": Parameter("Fixings", 1.0, 4, low=1),
    "rate": Parameter("Interest rate", 0.0, 0.04, low=-math.inf),
    "dividend": Parameter("Dividend yield", 0.0, 0.04, low=-math.inf),
    "correlation": Parameter("Correlation", 0.0, 0.5, low=-1, high=1),
    "theta": Parameter("Long-run variance", 0.75, 0.02),
    "kappa": Parameter("Speed of reversion", 2 / 3, 0.5),
    "xi": Parameter("Volatility of variance", 2 / 3, 0.1),
    "rho": Parameter("Correlation with the price", 0.0, 0.5, low=-1, high=1),
}
_OF_A_BASKET = {"spot": "Basket's value", "vol": "Mean volatility"}


def label(name: str, model: Model) -> str:
    special = _OF_A_BASKET if isinstance(model, Basket) else {}
    return special.get(name, PARAMETERS[name].label)


def terms(option: Option, model: Model) -> dict[str, Any]:
    """Every field of the two."""
    return {name: getattr(part, name) for part in (model, option) for name in fields_of(type(part))}


def parameters(option: Option, model: Model) -> dict[str, float]:
    """The value of each parameter. A basket's spots and volatilities move as for its Greeks."""
    found = terms(option, model)
    if isinstance(model, Basket):
        found["vol"] = fmean(model.vols)
        found["spot"] = model.underlying if model.moved("spot", 0) else None
        if len(model.spots) == 1:
            del found["correlation"]
    return {name: found[name] for name in PARAMETERS if isinstance(found.get(name), int | float)}


def varied(option: Option, model: Model, changes: Mapping[str, float]) -> Contract:
    """The contract with other values for some of its parameters."""
    for name, value in changes.items():
        if name in fields_of(type(option)):
            option = replace(cast(Any, option), **{name: value})
        elif name in fields_of(type(model)):
            model = replace(cast(Any, model), **{name: value})
        else:
            model = cast(Model, model.moved(name, value - parameters(option, model)[name]))
    check_pair(option, model)
    return option, model


def usual_range(
    option: Option, model: Model, name: str, beside: Sequence[Mapping[str, float]] = ({},)
) -> tuple[float, float]:
    """A range around a parameter's value, whose ends can be priced with each change in `beside`."""
    parameter, value = PARAMETERS[name], parameters(option, model)[name]
    if parameter.share is None:
        spread = min(max(4 / 3 * model.largest_vol * math.sqrt(option.maturity), 0.02), 0.8)
        reach = spread * (value or model.gross)
    else:
        reach = max(parameter.share * abs(value), parameter.least)
    reach = float(f"{reach:.2g}")

    def end(step: float) -> float:
        for halvings in range(8):
            tried = min(max(value + step / 2**halvings, parameter.low), parameter.high)
            tried = round(tried) if name == "fixings" else float(f"{tried:.12g}")
            with suppress(checks.InputError):
                for changes in beside:
                    varied(option, model, {**changes, name: tried})
                return tried
        return value

    return end(-reach), end(reach)


def spaced(name: str, low: float, high: float, count: int) -> tuple[float, ...]:
    """Up to `count` even values from `low` to `high`, with few enough digits to read."""
    if name == "fixings":
        return tuple(sorted({round(value) for value in np.linspace(low, high, count)}))
    decimals = 4 - math.floor(math.log10(high - low or 1))
    inner = (round(value, decimals) + 0.0 for value in np.linspace(low, high, count)[1:-1].tolist())
    return tuple(sorted({low, *inner, high}))
