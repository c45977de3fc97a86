"""Every setting of the app, declared once.

A key is the library's own name for the argument, and the value is what the library takes. The
session state holds each under that key, whichever page is showing.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mlqmc import limits
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.asian import AVERAGES
from mlqmc.finance.options.base import SIDES
from mlqmc.points import POINT_SETS
from mlqmc.studies import paper, published
from mlqmc.transforms import CONSTRUCTIONS
from mlqmc.ui.widgets import Choice, Number, Slider, Stops, Values, Widget

MAX_LEVELS = 12


@dataclass(frozen=True)
class Setting:
    key: str
    default: Any
    widget: Widget
    label: str
    help: str


@dataclass(frozen=True)
class Group:
    """A part of the sidebar. With `fields_of`, it shows the fields of the chosen class only."""

    heading: str
    settings: tuple[Setting, ...]
    folded: bool = False
    fields_of: Callable[[Values], type] | None = None


def _registered(registry: Mapping[str, Any]) -> Choice:
    return Choice(lambda values: {name: entry.label for name, entry in registry.items()})


def _summaries(registry: Mapping[str, Any]) -> str:
    return "".join(f"\n- **{entry.label}.** {entry.summary}" for entry in registry.values())


def _randomizations(values: Values) -> dict[str, str]:
    suitable = POINT_SETS[values["points"]].randomizations
    return {name: name.replace("-", " ").capitalize() for name in suitable}


_GOAL = (
    Setting(
        "mode",
        "budget",
        Choice(lambda values: {"budget": "On a fixed budget", "accuracy": "To this accuracy"}),
        "How to price",
        "On a fixed budget you choose the levels and samples, as in the paper. To an accuracy, "
        "the library chooses them, and adds every trick that it has.",
    ),
    Setting(
        "tol",
        1e-4,
        Choice(lambda values: {float(f"1e-{k}"): f"± {10.0**-k:.{k}f}" for k in range(1, 7)}),
        "Accuracy",
        "The largest error in the price, with 99% confidence and the grid's bias included.",
    ),
)
_METHOD = (
    Setting(
        "construction",
        "regression",
        _registered(CONSTRUCTIONS),
        "Construction",
        "The rotation U applied to the normals before they become a path."
        + _summaries(CONSTRUCTIONS),
    ),
    Setting(
        "points",
        "sobol",
        _registered(POINT_SETS),
        "Points",
        "Where the normals come from." + _summaries(POINT_SETS),
    ),
    Setting(
        "samples",
        16,
        Stops([2**k for k in range(15)]),
        "Samples on the finest level ($N_L$)",
        "Each coarser level takes twice as many as the one above it.",
    ),
    Setting(
        "levels",
        8,
        Slider(0, MAX_LEVELS, 1),
        "Finest level ($L$)",
        "It has $m^L$ time steps, or the option's own dates if there are fixings.",
    ),
)
_MARKET = (
    Setting("model", "black-scholes", _registered(MODELS), "Model", "How the price moves."),
    Setting(
        "vol",
        0.3,
        Slider(0.0, 1.5, 0.01),
        "Volatility (σ)",
        "The standard deviation of a year's log return: 0.3 is 30%.",
    ),
    Setting("spot", 100.0, Number(0.01, 1e6, 1.0), "Spot price ($S_0$)", "Today's price."),
    Setting(
        "rate",
        0.04,
        Number(-0.5, 0.5, 0.005, "%.4f"),
        "Interest rate ($r$)",
        "Continuously compounded: 0.04 is 4% a year.",
    ),
    Setting(
        "dividend",
        0.0,
        Number(-0.5, 0.5, 0.005, "%.4f"),
        "Dividend yield ($q$)",
        "Continuously compounded: 0.02 is 2% a year.",
    ),
)
_CONTRACT = (
    Setting("option", "asian", _registered(OPTIONS), "Option", "The kind of contract."),
    Setting(
        "kind",
        "call",
        Choice(lambda values: {kind: kind.capitalize() for kind in SIDES}),
        "Call or put",
        "A call gains when prices rise, and a put when they fall.",
    ),
    Setting(
        "strike",
        100.0,
        Number(0.0, 1e6, 1.0),
        "Strike ($K$)",
        "The price from which the payoff is measured.",
    ),
    Setting(
        "maturity",
        1.0,
        Number(0.001, 50.0, 0.25, "%.3f"),
        "Maturity in years ($T$)",
        "When the option pays.",
    ),
    Setting(
        "fixings",
        None,
        Number(1, limits.MAX_DIM, 1, empty="Continuous"),
        "Fixings",
        "The number of evenly spaced dates on which the price counts: 12 is monthly over a year. "
        "Leave it empty to count the price at every moment.",
    ),
    Setting(
        "average",
        "arithmetic",
        Choice(lambda values: {name: name.capitalize() for name in AVERAGES}),
        "Average",
        "The geometric average is the mean of the logarithms, and has a closed-form price.",
    ),
)
_DETAILS = (
    Setting(
        "refinement",
        2,
        Slider(2, 8, 1),
        "Refinement ($m$)",
        "Each level has this many times the steps of the one before.",
    ),
    Setting(
        "coarsest",
        0,
        Slider(0, MAX_LEVELS, 1),
        "Coarsest level",
        "The first level of the sum. Set it to the finest level for the single-level method.",
    ),
    Setting(
        "randomize",
        None,
        Choice(_randomizations, empty="Best for these points"),
        "Randomisation",
        "How each replicate gets its own copy of the points. The paper uses the shift.",
    ),
    Setting(
        "replicates",
        16,
        Stops([2**k for k in range(1, 11)]),
        "Replicates",
        "Independent runs of the whole method. The interval comes from their spread.",
    ),
    Setting(
        "seed",
        0,
        Number(0, 2**32 - 1, 1),
        "Seed",
        "The same seed always gives the same numbers.",
    ),
)
# Pages place these themselves, beside what they change.
_IN_PAGES = (
    Setting(
        "level",
        4,
        Stops(range(MAX_LEVELS + 1)),
        "Level to look at",
        "The level whose vectors are drawn below.",
    ),
    Setting(
        "runs",
        paper.QUICK_RUNS,
        Choice(
            lambda values: {
                paper.QUICK_RUNS: f"{paper.QUICK_RUNS} (quick)",
                100: "100",
                published.RUNS: f"{published.RUNS} (as in the paper; slow)",
            }
        ),
        "Runs",
        "Independent runs behind each average and variance.",
    ),
)

GROUPS = {
    "goal": Group("", _GOAL),
    "method": Group("Method", _METHOD),
    "market": Group("Market", _MARKET, fields_of=lambda values: MODELS[values["model"]]),
    "contract": Group("Contract", _CONTRACT, fields_of=lambda values: OPTIONS[values["option"]]),
    "details": Group("More about the method", _DETAILS, folded=True),
}
SETTINGS = {
    setting.key: setting
    for settings in (*(group.settings for group in GROUPS.values()), _IN_PAGES)
    for setting in settings
}
