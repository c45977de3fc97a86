"""What the pages are made of. Only this folder of the package imports streamlit."""

from mlqmc.ui.computing.calls import compute, limit_work, refined, time_limit
from mlqmc.ui.controls import control, control_row, sidebar
from mlqmc.ui.display import ChartPlace, chart, finding, level_table, metrics, shared_picture, table
from mlqmc.ui.examples import Experiment, experiments
from mlqmc.ui.frame import stop
from mlqmc.ui.selection import Selection
from mlqmc.ui.shell import page, run, subject
from mlqmc.ui.tabs import fragment, views

__all__ = [
    "ChartPlace",
    "Experiment",
    "Selection",
    "chart",
    "compute",
    "control",
    "control_row",
    "experiments",
    "finding",
    "fragment",
    "level_table",
    "limit_work",
    "metrics",
    "page",
    "refined",
    "run",
    "shared_picture",
    "sidebar",
    "stop",
    "subject",
    "table",
    "time_limit",
    "views",
]
