"""The same contracts, just after the spot and the volatility have jumped."""

import math
from dataclasses import dataclass, replace
from typing import Any, cast

from mlqmc.checks import InputError
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.basket import Basket
from mlqmc.finance.models.heston import Heston
from mlqmc.finance.options.barrier import Barrier
from mlqmc.finance.options.base import Option
from mlqmc.finance.options.fixed_lookback import FixedLookback
from mlqmc.finance.options.lookback import Lookback


@dataclass(frozen=True)
class Move:
    """Every spot rises by the share `spot` of itself, and `vol` is added to every volatility."""

    spot: float = 0.0
    vol: float = 0.0

    def applied(self, option: Option, model: Model) -> tuple[Option, Model]:
        if self.spot:
            option, model = _with_today_seen(option, model), _scaled(model, 1 + self.spot)
        return option, _with_vol_added(model, self.vol) if self.vol else model


def _with_today_seen(option: Option, model: Model) -> Option:
    """The price before the jump stays in the contract's past."""
    if isinstance(option, Barrier):
        return option.for_bumps(model)[0]
    if isinstance(option, Lookback | FixedLookback):
        takes_highest = (option.kind == "call") == isinstance(option, FixedLookback)
        seen = [model.underlying, *([] if option.extreme is None else [option.extreme])]
        return replace(option, extreme=max(seen) if takes_highest else min(seen))
    return option


def _scaled(model: Model, factor: float) -> Model:
    if isinstance(model, Basket):
        return replace(model, spots=[spot * factor for spot in model.spots])
    return cast(Model, replace(cast(Any, model), spot=model.underlying * factor))


def _with_vol_added(model: Model, step: float) -> Model:
    def added(vol: float) -> float:
        if vol + step < -1e-12:
            raise InputError(f"the move would take its volatility of {vol:.1%} below zero")
        return max(vol + step, 0.0)

    if isinstance(model, Heston):
        v0, theta = (added(math.sqrt(variance)) ** 2 for variance in (model.v0, model.theta))
        return replace(model, v0=v0, theta=theta)
    if isinstance(model, Basket):
        return replace(model, vols=list(map(added, model.vols)))
    return cast(Model, replace(cast(Any, model), vol=added(model.largest_vol)))
