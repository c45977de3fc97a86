"""The directions that a level depends on, beside those that a construction samples first."""

from dataclasses import dataclass

from mlqmc import checks
from mlqmc.arrays import Array, unit
from mlqmc.engine.levels import Correction
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.transforms import base, construction_named

MAX_COLUMNS = 256


@dataclass(frozen=True, eq=False)
class TransformVectors:
    """Vectors of one level, one in each row, with an entry for each normal of a path.

    `fine` and `coarse` are the regression vectors of the level's two payoffs: the paper's a_1 and
    a_2. The coarsest level has no coarse payoff. `columns` are the first columns of U.
    """

    construction: str
    level: int
    fine: Array
    coarse: Array
    columns: Array

    @property
    def shares(self) -> tuple[float, ...]:
        """The share of the first fine vector's squared length that lies along each column."""
        return tuple(((self.columns @ unit(self.fine[0])) ** 2).tolist())


def transform_vectors(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    coarsest: int = 0,
    refinement: int = 2,
    construction: str = "regression",
    columns: int = 3,
) -> TransformVectors:
    """The regression vectors and the first `columns` of U on one level of `mlqmc.estimate`."""
    terms = Discretisation(option, model, refinement).terms(levels, coarsest)
    level = checks.whole("level", level, min(terms), max(terms))
    columns = checks.whole("columns", columns, 1, MAX_COLUMNS)
    term = terms[level]
    vectors = term.regression_vectors()
    fine = len(term.fine.regression_vectors()) if isinstance(term, Correction) else len(vectors)
    transform = construction_named(construction).build(term)
    return TransformVectors(
        construction=construction,
        level=level,
        fine=vectors[:fine],
        coarse=vectors[fine:],
        columns=base.columns(transform, term.grid.dim, columns),
    )
