"""Greeks, as differences of the smoothed payoff on common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mlqmc.arrays import Array
from mlqmc.checks import InputError
from mlqmc.engine.adaptive import Goal, warn_if_short
from mlqmc.engine.result import Estimate, cause_of, not_reached
from mlqmc.finance.ladders import relative_rounding
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.smoothing import Blend, price_grids
from mlqmc.finance.together import run_together

GREEKS = ("delta", "gamma", "vega", "rho")
# The tolerance holds for a move of one point, which is how vega and rho are quoted.
LEEWAY = {"vega": 100.0, "rho": 100.0}

# The spot moves by this share of its deviation up to the first date. A payoff with a kink needs so
# wide a step for gamma, or the few samples that straddle the kink would carry the mean.
SPOT_STEP = 0.1
NARROWEST = 1e-3
# The share of the tolerance that the step may take. If it takes more, it is cut.
STEP_SHARE, STEP_CUT, MOST_CUTS = 0.2, 4, 3
# Five-point weights at -2, -1, 0, 1 and 2 steps, and how far the three-point ones are from them.
FIRST, FIRST_GAP = np.array([1, -8, 0, 8, -1]) / 12, np.array([-1, 2, 0, -2, 1]) / 12
SECOND, SECOND_GAP = np.array([-1, 16, -30, 16, -1]) / 12, np.array([1, -4, 6, -4, 1]) / 12
# A first derivative from 0, 1 and 2 steps.
ONE_SIDED = np.array([-1.5, 2, -0.5])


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
    (found,) = greeks_together([(option, model)], GREEKS, goal)
    warn_if_short(*found.values())
    return Greeks(*(found.get(name) for name in GREEKS))


def greeks_together(
    contracts: Sequence[tuple[Option, Model]], names: Sequence[str], goal: Goal
) -> list[dict[str, Estimate]]:
    """Those of the named Greeks that have a meaning, for each contract, on the same normals."""
    inner = replace(goal, tol=(1 - STEP_SHARE) * goal.tol)
    results: list[dict[str, Estimate]] = [{} for _ in contracts]
    waiting = list(range(len(contracts)))
    for cuts in range(MOST_CUTS + 1):
        stencils = {k: _Stencil(*contracts[k], names, SPOT_STEP / STEP_CUT**cuts) for k in waiting}
        stencils = {k: stencil for k, stencil in stencils.items() if stencil.rows}
        runs = run_together([stencil.blend() for stencil in stencils.values()], inner)
        waiting = []
        for (k, stencil), run in zip(stencils.items(), runs, strict=True):
            own = dict(zip(stencil.rows, run, strict=True))
            results[k] = {
                name: _with_gap(own[name], own.get(f"{name} gap"), goal.tol, LEEWAY.get(name, 1.0))
                for name in names
                if name in own
            }
            # Only a step that is to blame on its own is worth cutting.
            if all(e.converged for e in run) and not all(e.converged for e in results[k].values()):
                waiting.append(k)
    return results


def _with_gap(estimate: Estimate, gap: Estimate | None, tol: float, leeway: float) -> Estimate:
    """Count the step's error. The five-point rule is far closer than the three-point one's gap."""
    step = max(0.0, abs(gap.value) - gap.std_error) if gap else 0.0
    error = estimate.error + step
    cause = cause_of(estimate.message) or "the price bends too sharply here"
    converged = error <= tol * leeway
    message = "" if converged else not_reached(tol, cause)
    bias = (estimate.bias or 0.0) + step
    return replace(estimate, error=error, bias=bias, converged=converged, message=message)


class _Stencil:
    """The moved markets, and for each output its weight on each."""

    def __init__(
        self, option: Option, model: Model, names: Sequence[str], spot_step: float
    ) -> None:
        grids = price_grids(option, model)
        self._option, room = option.room(model)
        self._models: dict[Model, int] = {model: 0}
        self._model = model
        self.rows: dict[str, dict[int, float]] = {}
        first_date = option.maturity / 4 if grids.dates is None else grids.dates[0]
        vol = model.largest_vol
        width = min(max(vol * math.sqrt(max(first_date, option.maturity / 256)), NARROWEST), 1)
        h = max(min(spot_step * width * model.gross, spot_step * room), 1e-12 * model.gross, 1e-30)
        for name, rule, gap, power in (
            ("delta", FIRST, FIRST_GAP, 1),
            ("gamma", SECOND, SECOND_GAP, 2),
        ):
            if name in names:
                self._add(name, "spot", h, range(-2, 3), rule / h**power)
                self._add(f"{name} gap", "spot", h, range(-2, 3), gap / h**power)
        # At this step a central difference's error is below the rounding that is counted anyway.
        small = relative_rounding(grids) ** (1 / 3)
        for name, field, h in (
            ("vega", "vol", small * max(vol, NARROWEST)),
            ("rho", "rate", small * width / option.maturity),
        ):
            if name in names:
                self._add_slope(name, field, min(h, 0.01))

    def _add_slope(self, name: str, field: str, h: float) -> None:
        try:
            self._add(name, field, h, [-1, 1], np.array([-0.5, 0.5]) / h)
        except InputError:
            # At the end of the field's range, as at volatility 0, step inwards only.
            try:
                self._add(name, field, h, [0, 1, 2], ONE_SIDED / h)
            except InputError:
                self._add(name, field, -h, [0, 1, 2], ONE_SIDED / -h)

    def _add(self, name: str, field: str, h: float, steps: Sequence[int], weights: Array) -> None:
        moved = [self._model.moved(field, step * h) for step in steps]
        if models := [model for model in moved if model is not None]:
            for model in models:
                model.check_horizon(self._option.maturity)
            columns = [self._models.setdefault(model, len(self._models)) for model in models]
            self.rows[name] = dict(zip(columns, weights, strict=True))

    def blend(self) -> Blend:
        weights = np.zeros((len(self.rows), len(self._models)))
        for row, entries in zip(weights, self.rows.values(), strict=True):
            row[list(entries)] = list(entries.values())
        cases = tuple(price_grids(self._option, model) for model in self._models)
        return Blend(cases, weights, tuple(LEEWAY.get(name, 1.0) for name in self.rows))
