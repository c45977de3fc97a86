"""Plotly figures of the results of `mlqmc.studies`."""

from mlqmc.plots.accuracy import history, tricks
from mlqmc.plots.errors import convergence
from mlqmc.plots.levels import level_variances
from mlqmc.plots.paper import paper_variances
from mlqmc.plots.vectors import regression_vectors, transform_columns

__all__ = [
    "convergence",
    "history",
    "level_variances",
    "paper_variances",
    "regression_vectors",
    "transform_columns",
    "tricks",
]
