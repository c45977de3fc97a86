"""Importance sampling for a Black-Scholes barrier that few paying paths reach.

No plain sample would show what it is worth, and the replicates would agree on a wrong price. So
samples are also taken about the most likely paths that reach it and then pay. Other models' errors
allow for an unseen path instead.
"""

import math

import numpy as np

from mlqmc.arrays import Array, Indices
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.options.payoff import Knock

# In standard deviations. Beyond the second, the event is lost in rounding.
RARE, NEGLIGIBLE = 2.5, 9.0
MOST_PATHS = 6


def is_rare(f: PathIntegrand[Paths], g: Knock) -> bool:
    if not isinstance(f.paths, BlackScholesPaths) or f.paths.model.vol < 1e-100:
        return False
    # A rebate is paid on any path that reaches the barrier, which is no rarer.
    times = f.maturity * np.arange(1, 65) / 64 if f.grid.steps == 1 else f.grid.times[:-1]
    return bool(_likeliest(f, g, times)[2].min() > RARE)


def paths_to_barrier(f: PathIntegrand[Paths], g: Knock, watched: Indices) -> Array | None:
    """The normals of paths that go straight to the barrier on a watched date, and on to pay."""
    # The last date is integrated out, so only the earlier ones can be missed.
    watched = watched[watched < f.grid.steps - 1]
    first, then, distances = _likeliest(f, g, f.grid.times[watched])
    near = np.flatnonzero(distances < min(distances.min(initial=np.inf) + 1.5, NEGLIGIBLE))
    if not len(near):
        return None
    chosen = np.unique(near[np.linspace(0, len(near) - 1, MOST_PATHS).round().astype(int)])
    before = np.arange(f.grid.steps) <= watched[chosen, None]
    drifts = np.where(before, first[chosen, None], then[chosen, None])
    shifts: Array = drifts * np.sqrt(f.grid.durations)
    return shifts


def leap_to_strike(f: PathIntegrand[Paths], g: Knock, watched: Indices) -> Array | None:
    """If the strike is beyond the barrier, a path that never reaches it pays only by a leap after
    the last fixing. These are the normals of one that leaps from the barrier to the strike.
    """
    beyond = g.upward == g.vanilla.side and g.reached(g.vanilla.strike)
    if not (beyond and isinstance(f.paths, BlackScholesPaths) and len(watched)):
        return None
    if watched[-1] == f.grid.steps - 1:
        return None
    times = f.grid.times[[watched[-1], -1]]
    ends = _brownian_at(f, np.array([g.barrier, g.vanilla.strike]), times)
    first, then = np.diff(ends, prepend=0.0) / np.diff(times, prepend=0.0)
    shift = np.where(np.arange(f.grid.steps) <= watched[-1], first, then) * f.grid.durations**0.5
    return shift[None] if np.linalg.norm(shift) < NEGLIGIBLE else None


def ends_by_barrier(f: PathIntegrand[Paths], g: Knock) -> Array:
    """On one step, the normals that end on the barrier, and at the strike."""
    ends = _brownian_at(f, np.array([g.barrier, g.vanilla.strike]), np.array(f.maturity))
    shifts: Array = np.clip(ends / math.sqrt(f.maturity), -NEGLIGIBLE, NEGLIGIBLE)[:, None]
    return shifts


def _likeliest(f: PathIntegrand[Paths], g: Knock, times: Array) -> tuple[Array, Array, Array]:
    """For each time of reaching: the Brownian drift before and after, and the path's distance."""
    there = _brownian_at(f, np.array(g.barrier), times)
    there = g.upward * np.maximum(g.upward * there, 0)
    strike, side = _brownian_at(f, np.array(g.vanilla.strike), np.array(f.maturity)), g.vanilla.side
    back, left = (
        side * np.maximum(side * (strike - there), 0),
        np.maximum(f.maturity - times, 1e-30),
    )
    return there / times, back / left, np.hypot(there / np.sqrt(times), back / np.sqrt(left))


def _brownian_at(f: PathIntegrand[Paths], prices: Array, times: Array) -> Array:
    model, vol = f.paths.model, max(f.paths.model.largest_vol, 1e-100)
    logs = np.log(np.maximum(prices, 1e-300)) - math.log(model.underlying)
    brownian: Array = (logs - (model.growth - vol**2 / 2) * times) / vol
    return brownian
