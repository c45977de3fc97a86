"""The reference prices in place of a run, for `method="auto"` and `method="reference"`."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from mlqmc import clock, progress
from mlqmc.arrays import Array
from mlqmc.checks import InputError
from mlqmc.engine.adaptive import REPLICATES, ROUNDS_OFF, Goal, Shortcut, to_tolerance
from mlqmc.engine.hierarchy import LevelHierarchy
from mlqmc.engine.result import Estimate, LevelRecord, Round, not_reached
from mlqmc.finance.reference.table import reference_error, reference_price, reference_work
from mlqmc.finance.smoothing.contract import SmoothedContract

# Sampling is quick up to this work, counted in normals: about a third of a second.
QUICK = 2**24

# Outputs that are weighted sums of some contracts' prices: a row of weights for each.
Sums = tuple[Sequence[SmoothedContract], Array]


def by_method(hierarchy: LevelHierarchy, sums: Sequence[Sums], goal: Goal) -> list[Estimate]:
    """The hierarchy's outputs, which are these sums, by the goal's method."""
    if goal.method == "sampling":
        return to_tolerance(hierarchy, goal)

    @cache
    def exact() -> list[Estimate] | None:
        return _exact(sums, np.atleast_1d(hierarchy.tolerance_scale), goal)

    if goal.method == "auto":
        work = sum(reference_work(c.option, c.model) for contracts, _ in sums for c in contracts)
        return to_tolerance(hierarchy, goal, Shortcut(max(QUICK, work), exact))
    if (found := exact()) is None:
        first = sums[0][0][0]
        raise InputError(
            f"there is no reference price for this {first.option.label} under {first.model.label}"
            f'{", or none within max_seconds" * (len(sums) > 1)}: use method="auto"',
            field="method",
        )
    return found


def _exact(sums: Sequence[Sums], scales: Array, goal: Goal) -> list[Estimate] | None:
    outputs = []
    for done, (contracts, weights) in enumerate(sums):
        if done and clock.now() > goal.deadline:
            clock.note_timeout()
            return None
        known = []
        for contract in contracts:
            if (value := reference_price(contract.option, contract.model)) is None:
                return None
            if not math.isfinite(value):
                return None
            known.append((value, reference_error(contract.option, contract.model, value)))
        values, errors = np.transpose(known)
        pairs = zip((weights @ values).tolist(), (np.abs(weights) @ errors).tolist(), strict=True)
        outputs += [(contracts[0], *pair) for pair in pairs]
        progress.report(0.0)  # lets a watcher abandon the work
    return [_estimate(*output, goal, scale) for output, scale in zip(outputs, scales, strict=True)]


def _estimate(
    contract: SmoothedContract, value: float, error: float, goal: Goal, scale: float
) -> Estimate:
    """Every replicate is the value, and one level of one sample stands for the quadrature."""
    level = contract.grids.contract_level
    record = LevelRecord(
        level, contract.grids.steps(level), contract.dim(level), 1, value, 0.0, 0.0
    )
    converged = bool(error <= goal.tol * scale)
    return Estimate(
        value,
        0.0,
        error,
        converged,
        np.full(REPLICATES, value),
        (record,),
        clock.now() - goal.started,
        bias=error,
        history=(Round("reference", {level: 1}, value, error, error),),
        message="" if converged else not_reached(goal.tol, ROUNDS_OFF),
        method="reference",
    )
