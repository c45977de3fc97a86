"""The settings of the page of the paper's tables."""

from mlqmc.studies import paper, paper_report, published
from mlqmc.ui.settings.base import Setting
from mlqmc.ui.widgets import Choice, Switch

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
    Setting(
        "table",
        1,
        Choice(lambda values: paper_report.HEADINGS),
        "Table",
        "Which of the paper's two experiments to run.",
    ),
    Setting(
        "as_printed",
        False,
        Switch(),
        "Take “stddev” at its word",
        "Draw the squares of the published numbers, as if those were standard deviations.",
    ),
)
