"""The methods and options that a visitor's settings put up for comparison."""

from typing import Any

from mlqmc.checks import InputError
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.studies.compare.winners import STEPS
from mlqmc.studies.price.convergence import TIMING_WORK, convergence
from mlqmc.ui.selection import Selection

MONTE_CARLO = "forward", "random"


def methods(selection: Selection) -> list[tuple[str, str]]:
    """Each chosen construction with each chosen point set. Random points need only one."""
    values = selection.values
    constructions = values["compare_constructions"] or ("forward",)
    pairs = (
        MONTE_CARLO if points == "random" else (construction, points)
        for points in values["compare_points"]
        for construction in constructions
    )
    return list(dict.fromkeys(pairs))


def arguments(
    selection: Selection, method: tuple[str, str], *, single_level: bool
) -> dict[str, Any]:
    """What `studies.convergence` takes to run one method."""
    own = selection.but(
        construction=method[0],
        points=method[1],
        randomize=None,
        replicates=selection.values["compare_replicates"],
    )
    return own.arguments(convergence) | {"single_level": single_level}


def work(selection: Selection, curves: int) -> int:
    """About the normals that this many timed curves draw."""
    replicates = selection.values["compare_replicates"] + TIMING_WORK
    return curves * selection.but(replicates=replicates).work


def options(selection: Selection) -> tuple[tuple[Option, ...], list[str]]:
    """Every option on the visitor's terms and the map's dates, and the labels of those left out."""
    model, usable, left_out = selection.model, [], []
    for name, kind in OPTIONS.items():
        try:
            option = selection.but(option=name, fixings=STEPS).option
            check_pair(option, model)
        except InputError:
            left_out.append(kind.label)
        else:
            usable.append(option)
    return tuple(usable), left_out
