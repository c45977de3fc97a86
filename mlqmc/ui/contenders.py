"""The methods and options that a visitor's settings put up for comparison."""

from typing import Any

from mlqmc.checks import InputError
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.studies.errors import TIMING_WORK, convergence
from mlqmc.studies.winners import STEPS
from mlqmc.ui.chosen import Chosen

MONTE_CARLO = "forward", "random"


def methods(chosen: Chosen) -> list[tuple[str, str]]:
    """Each chosen construction with each chosen point set. Random points need only one."""
    values = chosen.values
    constructions = values["compare_constructions"] or ("forward",)
    pairs = (
        MONTE_CARLO if points == "random" else (construction, points)
        for points in values["compare_points"]
        for construction in constructions
    )
    return list(dict.fromkeys(pairs))


def arguments(chosen: Chosen, method: tuple[str, str], *, single_level: bool) -> dict[str, Any]:
    """What `studies.convergence` takes to run one method."""
    own = chosen.but(
        construction=method[0],
        points=method[1],
        randomize=None,
        replicates=chosen.values["compare_replicates"],
    )
    return own.arguments(convergence) | {"single_level": single_level}


def work(chosen: Chosen, curves: int) -> int:
    """About the normals that this many timed curves draw."""
    replicates = chosen.values["compare_replicates"] + TIMING_WORK
    return curves * chosen.but(replicates=replicates).work


def options(chosen: Chosen) -> tuple[tuple[Option, ...], list[str]]:
    """Every option on the visitor's terms and the map's dates, and the labels of those left out."""
    model, usable, left_out = chosen.model, [], []
    for name, kind in OPTIONS.items():
        try:
            option = chosen.but(option=name, fixings=STEPS).option
            check_pair(option, model)
        except InputError:
            left_out.append(kind.label)
        else:
            usable.append(option)
    return tuple(usable), left_out
