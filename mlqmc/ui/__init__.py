"""What the pages are made of. Only this folder of the package imports streamlit."""

from mlqmc.ui.computing.calls import compute, limit_work, time_limit
from mlqmc.ui.controls import Experiment, control, experiments, sidebar
from mlqmc.ui.display import chart, finding, level_table, metrics, table
from mlqmc.ui.shell import page, run, stop

__all__ = [
    "Experiment",
    "chart",
    "compute",
    "control",
    "experiments",
    "finding",
    "level_table",
    "limit_work",
    "metrics",
    "page",
    "run",
    "sidebar",
    "stop",
    "table",
    "time_limit",
]
