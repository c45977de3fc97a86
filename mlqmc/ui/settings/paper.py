"""The settings of the page of the paper's tables."""

from mlqmc.studies import paper, published
from mlqmc.ui.settings.base import Setting
from mlqmc.ui.widgets import Choice

SETTINGS = (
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
