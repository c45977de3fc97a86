"""Experiments that return plain data. `mlqmc.plots` draws it."""

from mlqmc.studies.compare.ranking import Measured, Place, Ranking, ranking
from mlqmc.studies.compare.verdict import Entry, Verdict, verdict
from mlqmc.studies.compare.winners import ConstructionMap, OptionGains, construction_map
from mlqmc.studies.constructions.paths import (
    PathConstruction,
    PayoffDimension,
    effective_dimension,
    path_construction,
)
from mlqmc.studies.constructions.timing import Timing, TransformCost, transform_cost
from mlqmc.studies.levels.splits import BudgetSplits, budget_splits
from mlqmc.studies.levels.survey import (
    CostCurve,
    CoupledPaths,
    LevelDiagnostics,
    coupled_paths,
    level_costs,
    level_diagnostics,
)
from mlqmc.studies.paper.tables import PaperCell, PaperTables, paper_tables
from mlqmc.studies.points import (
    Discrepancy,
    PairErrors,
    PairGaps,
    Projection,
    discrepancy,
    pair_errors,
    pair_gaps,
    projection,
)
from mlqmc.studies.price.convergence import Convergence, convergence
from mlqmc.studies.price.error_bars import ErrorBars, error_bars
from mlqmc.studies.price.grid_bias import GridBias, grid_bias
from mlqmc.studies.price.tricks import Trick, Tricks, tricks
from mlqmc.studies.regression.fits import (
    Cloud,
    LinearFits,
    PayoffClouds,
    Share,
    linear_fits,
    payoff_clouds,
)
from mlqmc.studies.regression.turning import TurnedPoints, turned_points
from mlqmc.studies.regression.vectors import (
    RegressionStep,
    RegressionSteps,
    TransformVectors,
    regression_steps,
    transform_vectors,
)
from mlqmc.studies.what_if.outcomes import PayoffSample, payoff_sample
from mlqmc.studies.what_if.sweeps import Sweep, SweepAxis, sweep
from mlqmc.studies.what_if.valuations import Change, Difference, Valuation, difference, valuation

__all__ = [
    "BudgetSplits",
    "Change",
    "Cloud",
    "ConstructionMap",
    "Convergence",
    "CostCurve",
    "CoupledPaths",
    "Difference",
    "Discrepancy",
    "Entry",
    "ErrorBars",
    "GridBias",
    "LevelDiagnostics",
    "LinearFits",
    "Measured",
    "OptionGains",
    "PairErrors",
    "PairGaps",
    "PaperCell",
    "PaperTables",
    "PathConstruction",
    "PayoffClouds",
    "PayoffDimension",
    "PayoffSample",
    "Place",
    "Projection",
    "Ranking",
    "RegressionStep",
    "RegressionSteps",
    "Share",
    "Sweep",
    "SweepAxis",
    "Timing",
    "TransformCost",
    "TransformVectors",
    "Trick",
    "Tricks",
    "TurnedPoints",
    "Valuation",
    "Verdict",
    "budget_splits",
    "construction_map",
    "convergence",
    "coupled_paths",
    "difference",
    "discrepancy",
    "effective_dimension",
    "error_bars",
    "grid_bias",
    "level_costs",
    "level_diagnostics",
    "linear_fits",
    "pair_errors",
    "pair_gaps",
    "paper_tables",
    "path_construction",
    "payoff_clouds",
    "payoff_sample",
    "projection",
    "ranking",
    "regression_steps",
    "sweep",
    "transform_cost",
    "transform_vectors",
    "tricks",
    "turned_points",
    "valuation",
    "verdict",
]
