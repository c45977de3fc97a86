"""Experiments that return plain data. `mlqmc.plots` draws it."""

from mlqmc.studies.errors import Convergence, convergence
from mlqmc.studies.paper import PaperCell, PaperTables, paper_tables
from mlqmc.studies.references import GridBias, grid_bias
from mlqmc.studies.tricks import Trick, Tricks, tricks
from mlqmc.studies.vectors import TransformVectors, transform_vectors

__all__ = [
    "Convergence",
    "GridBias",
    "PaperCell",
    "PaperTables",
    "TransformVectors",
    "Trick",
    "Tricks",
    "convergence",
    "grid_bias",
    "paper_tables",
    "transform_vectors",
    "tricks",
]
