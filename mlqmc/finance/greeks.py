"""Greeks, as differences of the smoothed payoff on common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mlqmc.arrays import Array
from mlqmc.checks import InputError
from mlqmc.engine.adaptive import Goal, warn_if_short
from mlqmc.engine.result import Estimate, cause_of, not_reached
from mlqmc.finance.common_numbers import LinearCombination, evaluate
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.finance.smoothing.contract import SmoothedContract

GREEKS = ("delta", "gamma", "vega", "rho")
# The tolerance holds for a move of one point, which is how vega and rho are quoted.
TOLERANCE_SCALE = {"vega": 100.0, "rho": 100.0}

# A wide bump is this share of the range over which the price bends. A payoff with a kink needs one
# for gamma, and one with a jump for every Greek, or the few samples that straddle it would carry
# the mean.
WIDE_BUMP = 0.1
NARROWEST = 1e-3
# The share of the tolerance that a wide bump's own error may take. If it takes more, it is cut.
BUMP_SHARE, BUMP_CUT, MOST_CUTS = 0.2, 4, 3


class _Difference(NamedTuple):
    """Weights at some multiples of the bump, and how far those of the next simpler rule are."""

    steps: Sequence[int]
    weights: Array
    gap: Array
    power: int = 1


FIRST = _Difference(
    range(-2, 3), np.array([1, -8, 0, 8, -1]) / 12, np.array([-1, 2, 0, -2, 1]) / 12
)
SECOND = _Difference(
    range(-2, 3), np.array([-1, 16, -30, 16, -1]) / 12, np.array([1, -4, 6, -4, 1]) / 12, power=2
)
CENTRAL = _Difference([-1, 1], np.array([-0.5, 0.5]), np.zeros(2))
ONE_SIDED = _Difference([0, 1, 2], np.array([-1.5, 2, -0.5]), np.array([0.5, -1, 0.5]))


@dataclass(frozen=True)
class Greeks:
    """The derivatives of the price, each per unit of its input: a vega of 22 is 0.22 a point.

    One that has no meaning in the model is None.
    """

    delta: Estimate | None
    gamma: Estimate | None
    vega: Estimate | None
    rho: Estimate | None

    def __str__(self) -> str:
        return "\n".join(f"{name:<6}{getattr(self, name)}" for name in GREEKS)


def greeks(
    option: Option,
    model: Model,
    *,
    tol: float = 1e-3,
    seed: int = 0,
    max_seconds: float = 60,
    workers: int | None = None,
) -> Greeks:
    """Delta, gamma, vega and rho, each with its 99% error.

    They are the derivatives by the spot (once and twice), the volatility and the interest rate.
    Delta and gamma are within `tol`. Vega and rho are within `tol` for a move of one point (0.01),
    which is 100 `tol` per unit.

    For a `Basket` the spots move in proportion, per unit of the basket's value, and the
    volatilities in parallel; a spread has no delta or gamma. `Heston` has no one volatility, and so
    no vega. The other arguments are as for `price`.

    >>> from mlqmc import BlackScholes, European
    >>> model = BlackScholes(spot=100, rate=0.04, vol=0.3)
    >>> round(greeks(European(strike=100, maturity=1), model).delta.value, 4)
    0.6115
    """
    goal = Goal.checked(tol, seed, max_seconds, workers)
    (found,) = greeks_of([(option, model)], GREEKS, goal)
    warn_if_short(*found.values())
    return Greeks(*(found.get(name) for name in GREEKS))


def greeks_of(
    contracts: Sequence[tuple[Option, Model]], names: Sequence[str], goal: Goal
) -> list[dict[str, Estimate]]:
    """Those of the named Greeks that have a meaning, for each contract, on the same normals."""
    inner = replace(goal, tol=(1 - BUMP_SHARE) * goal.tol)
    results: list[dict[str, Estimate]] = [{} for _ in contracts]
    waiting = list(range(len(contracts)))
    for cuts in range(MOST_CUTS + 1):
        stencils = {k: _Stencil(*contracts[k], names, WIDE_BUMP / BUMP_CUT**cuts) for k in waiting}
        stencils = {k: stencil for k, stencil in stencils.items() if stencil.rows}
        runs = evaluate([stencil.combination() for stencil in stencils.values()], inner)
        waiting = []
        for (k, stencil), run in zip(stencils.items(), runs, strict=True):
            own = dict(zip(stencil.rows, run, strict=True))
            results[k] = {name: _with_gap(name, own, goal.tol) for name in names if name in own}
            # Only a bump that is to blame on its own is worth cutting.
            if all(e.converged for e in run) and not all(e.converged for e in results[k].values()):
                waiting.append(k)
    return results


def _with_gap(name: str, outputs: dict[str, Estimate], tol: float) -> Estimate:
    """Count the bump's error. A difference rule is far closer than its gap to the simpler one."""
    estimate, gap = outputs[name], outputs.get(f"{name} gap")
    step = max(0.0, abs(gap.value) - gap.std_error) if gap else 0.0
    error = estimate.error + step
    cause = cause_of(estimate.message) or "the price bends too sharply here"
    converged = error <= tol * TOLERANCE_SCALE.get(name, 1.0)
    message = "" if converged else not_reached(tol, cause)
    bias = (estimate.bias or 0.0) + step
    return replace(estimate, error=error, bias=bias, converged=converged, message=message)


class _Stencil:
    """The bumped markets, and for each output its weight on each."""

    def __init__(self, option: Option, model: Model, names: Sequence[str], share: float) -> None:
        check_pair(option, model)
        self._option, largest_bump = option.for_bumps(model)
        self._model, contract = model, SmoothedContract(self._option, model)
        self._columns = {model: 0}
        self._contracts = [contract]
        self.rows: dict[str, dict[int, float]] = {}
        dates, maturity, vol = contract.grids.dates, option.maturity, model.largest_vol
        # The price bends over the deviation of the log price up to the first date.
        first_date = max(maturity / 4 if dates is None else dates[0], maturity / 256)
        width = min(max(vol * math.sqrt(first_date), NARROWEST), 1)
        h = max(share * min(width * model.gross, largest_bump), 1e-12 * model.gross, 1e-30)
        for name, difference in (("delta", FIRST), ("gamma", SECOND)):
            if name in names:
                self._add(name, "spot", h, difference, wide=True)
        if not contract.may_jump:
            # A central difference's error is then below the rounding that is counted anyway.
            share = contract.relative_rounding ** (1 / 3)
        for name, field, scale in (
            ("vega", "vol", max(vol, NARROWEST)),
            ("rho", "rate", width / maturity),
        ):
            if name in names:
                largest = 0.1 if contract.may_jump else 0.01
                self._add_slope(name, field, min(share * scale, largest), wide=contract.may_jump)

    def _add_slope(self, name: str, field: str, h: float, wide: bool) -> None:
        try:
            self._add(name, field, h, FIRST if wide else CENTRAL, wide)
        except InputError:
            # At the end of the field's range, as at volatility 0, bump inwards only.
            try:
                self._add(name, field, h, ONE_SIDED, wide)
            except InputError:
                self._add(name, field, -h, ONE_SIDED, wide)

    def _add(self, name: str, field: str, h: float, difference: _Difference, wide: bool) -> None:
        bumped = [self._model.bumped(field, step * h) for step in difference.steps]
        models = [model for model in bumped if model is not None]
        new = {m: SmoothedContract(self._option, m) for m in models if m not in self._columns}
        for model, contract in new.items():
            self._columns[model] = len(self._contracts)
            self._contracts.append(contract)
        if columns := [self._columns[model] for model in models]:
            rows = {name: difference.weights} | ({f"{name} gap": difference.gap} if wide else {})
            for row, weights in rows.items():
                self.rows[row] = dict(zip(columns, weights / h**difference.power, strict=True))

    def combination(self) -> LinearCombination:
        weights = np.zeros((len(self.rows), len(self._contracts)))
        for row, entries in zip(weights, self.rows.values(), strict=True):
            row[list(entries)] = list(entries.values())
        scales = (TOLERANCE_SCALE.get(name.removesuffix(" gap"), 1.0) for name in self.rows)
        return LinearCombination(tuple(self._contracts), weights, tuple(scales))
