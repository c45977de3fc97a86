"""The methods and options that a visitor's settings put up for comparison."""

from typing import Any

from mlqmc.checks import InputError
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.base import Option, check_pair
from mlqmc.studies.compare.verdict import compared, verdict_work
from mlqmc.studies.compare.winners import STEPS
from mlqmc.studies.price.convergence import TIMING_WORK, convergence
from mlqmc.ui.selection import Selection


def ranked(selection: Selection) -> dict[str, Any]:
    """The arguments of `studies.verdict` that the Compare page's own settings give."""
    values = selection.values
    return {
        "constructions": values["compare_constructions"],
        "points": values["compare_points"],
        "single_level": values["compare_single_level"],
        "replicates": values["compare_replicates"],
    }


def methods(selection: Selection) -> list[tuple[str, str]]:
    """Monte Carlo, then each chosen construction with each chosen point set."""
    return compared(selection.values["compare_constructions"], selection.values["compare_points"])


def ranking_work(selection: Selection, methods: int, replicates: int) -> int:
    """About the most normals that `studies.verdict` draws."""
    return verdict_work(selection.but(replicates=2).work // 2, methods, replicates)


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
        if name == "formula" != selection.values["option"]:
            continue
        try:
            option = selection.but(option=name, fixings=STEPS).option
            check_pair(option, model)
        except InputError:
            left_out.append(kind.label)
        else:
            usable.append(option)
    return tuple(usable), left_out
