"""The settings that describe the option."""

import dataclasses

from mlqmc import limits
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.asian import AVERAGES, Asian
from mlqmc.finance.options.barrier import STYLES
from mlqmc.finance.options.base import SIDES
from mlqmc.finance.terms import fields_of
from mlqmc.ui.settings.base import Setting
from mlqmc.ui.widgets import Choice, Number, Values


def _options(values: Values) -> dict[str, str]:
    model = MODELS[values["model"]]
    return {name: cls.label for name, cls in OPTIONS.items() if issubclass(model, cls.models)}


def _averages(values: Values) -> dict[str, str]:
    model = MODELS[values["model"]]
    asians = {name: Asian(strike=1, maturity=1, average=name) for name in AVERAGES}
    return {name: name.capitalize() for name, asian in asians.items() if asian.supports(model)}


def _may_be_continuous(values: Values) -> bool:
    fixings = fields_of(OPTIONS[values["option"]]).get("fixings")
    return fixings is None or fixings.default is not dataclasses.MISSING


CONTRACT = (
    Setting(
        "option",
        "asian",
        Choice(_options),
        "Option",
        "The kind of contract. Those that the model does not support are not listed.",
    ),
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
        lambda values: None if _may_be_continuous(values) else 64,
        Number(1, limits.MAX_DIM, 1, empty="Continuous", may_be_empty=_may_be_continuous),
        "Fixings",
        "The number of evenly spaced dates on which the price counts: 12 is monthly over a year. "
        "Leave it empty to count the price at every moment.",
    ),
    Setting(
        "average",
        "arithmetic",
        Choice(_averages),
        "Average",
        "The geometric average is the mean of the logarithms, and has a closed-form price.",
    ),
    Setting(
        "barrier",
        85.0,
        Number(0.01, 1e6, 1.0),
        "Barrier ($B$)",
        "The price that switches the option on or off. Today's price counts too.",
    ),
    Setting(
        "style",
        "down-out",
        Choice(lambda values: {s: s.replace("-", " and ").capitalize() for s in STYLES}),
        "Barrier style",
        "Whether the barrier is above or below, and whether it ends the option or begins it.",
    ),
)
