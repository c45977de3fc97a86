"""The grids of the What-if page, from the ranges that a visitor types or leaves empty."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mlqmc import checks, limits
from mlqmc.finance.terms import from_text
from mlqmc.studies.parameters import spaced, usual_range, varied
from mlqmc.studies.quantities import least_work, quick_side
from mlqmc.studies.sweeps import corners
from mlqmc.ui.chosen import Chosen
from mlqmc.ui.computing import limit_work

Ranges = Mapping[str, tuple[float, float]]


def chosen_ranges(chosen: Chosen, *names: str) -> Ranges:
    """The ends of each parameter. Every corner that they make can be priced."""
    ranges, beside = {}, [dict[str, float]()]
    for name in names:
        ranges[name] = ends = _ends(chosen, name, beside)
        beside = [{**changes, name: end} for changes in beside for end in ends]
    return ranges


def grid(chosen: Chosen, ranges: Ranges, *, most: int, side: int | None = None) -> dict[str, Any]:
    """A sweep's axes, as keywords: `side` values each, or as many up to `most` as are quick."""
    work = least_work(corners(chosen.option, chosen.model, ranges), chosen.values["quantity"])
    side = side or quick_side(work, len(ranges), most)
    axes = {name: spaced(name, *ends, side) for name, ends in ranges.items()}
    limit_work(work * math.prod(map(len, axes.values())), lower="the points or the fixings")
    return axes


def _ends(chosen: Chosen, name: str, beside: Sequence[Mapping[str, float]]) -> tuple[float, float]:
    key = f"{name}_range"
    if (typed := chosen.values[key]) is None:
        return usual_range(chosen.option, chosen.model, name, beside)
    numbers = [from_text(key, item) for item in str(typed).split(",")]
    ends = [x for x in numbers if isinstance(x, float) and abs(x) <= limits.MAX_PRICE]
    if not len(numbers) == len(ends) == len(set(ends)) == 2:
        checks.refuse(key, typed, "two different numbers with a comma between")
    try:
        for changes in beside:
            for end in ends:
                varied(chosen.option, chosen.model, {**changes, name: end})
    except checks.InputError as error:
        # The range is at fault, and not the setting that the library's message begins with.
        raise checks.InputError(f"{key} goes too far: {error}") from None
    return min(ends), max(ends)
