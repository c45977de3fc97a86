"""Plotly figures of the results of `mlqmc.studies`."""

from mlqmc.plots.accuracy import history, tricks
from mlqmc.plots.construction_curves import path_variance, payoff_variance, transform_costs
from mlqmc.plots.construction_panels import basis_paths, growing_paths, transform_matrices
from mlqmc.plots.costs import level_costs, level_samples
from mlqmc.plots.equal_work import verdict
from mlqmc.plots.errors import convergence
from mlqmc.plots.filling import filled_squares
from mlqmc.plots.level_diagnostics import (
    consistency_check,
    correction_kurtosis,
    correction_means,
    correction_variances,
    estimate_variances,
    sample_variances,
)
from mlqmc.plots.levels import coupled_paths, level_variances
from mlqmc.plots.number_line import error_line
from mlqmc.plots.outcomes import payoff_distribution, sample_paths
from mlqmc.plots.paper import paper_times, paper_variances
from mlqmc.plots.points import discrepancy, pair_errors, pair_gaps, projection
from mlqmc.plots.regression import linear_fits, payoff_cloud, reflection
from mlqmc.plots.replicates import error_bars
from mlqmc.plots.splits import budget_splits
from mlqmc.plots.sweeps import sweep_curve, sweep_map
from mlqmc.plots.turning import turned_points
from mlqmc.plots.vectors import (
    householder_vectors,
    reflected_vector,
    regression_vectors,
    transform_columns,
)
from mlqmc.plots.winners import construction_map, ranking

__all__ = [
    "basis_paths",
    "budget_splits",
    "consistency_check",
    "construction_map",
    "convergence",
    "correction_kurtosis",
    "correction_means",
    "correction_variances",
    "coupled_paths",
    "discrepancy",
    "error_bars",
    "error_line",
    "estimate_variances",
    "filled_squares",
    "growing_paths",
    "history",
    "householder_vectors",
    "level_costs",
    "level_samples",
    "level_variances",
    "linear_fits",
    "pair_errors",
    "pair_gaps",
    "paper_times",
    "paper_variances",
    "path_variance",
    "payoff_cloud",
    "payoff_distribution",
    "payoff_variance",
    "projection",
    "ranking",
    "reflected_vector",
    "reflection",
    "regression_vectors",
    "sample_paths",
    "sample_variances",
    "sweep_curve",
    "sweep_map",
    "transform_columns",
    "transform_costs",
    "transform_matrices",
    "tricks",
    "turned_points",
    "verdict",
]
