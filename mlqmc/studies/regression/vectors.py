"""The directions that a level depends on, and how a construction puts them first."""

import math
from dataclasses import dataclass

import numpy as np

from mlqmc import checks
from mlqmc.arrays import Array, unit
from mlqmc.engine.levels import Term
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Model, Paths
from mlqmc.finance.options.base import Option
from mlqmc.runtime.blas import serial_blas
from mlqmc.transforms import base, construction_named
from mlqmc.transforms.regression import regression_transform

MAX_COLUMNS = 256


@dataclass(frozen=True, eq=False)
class TransformVectors:
    """Vectors of one level, one in each row, with an entry for each normal of a path.

    `fine` and `coarse` are the regression vectors of the level's two payoffs: the paper's a_1 and
    a_2. The coarsest level has no coarse payoff. `columns` are the first columns of U.
    `inner` names the function that each row of `fine`, and of `coarse`, is the regression of, and
    `in_prices` says whether that is a price or a logarithm. A step takes `factors` normals.
    """

    construction: str
    level: int
    fine: Array
    coarse: Array
    columns: Array
    inner: tuple[str, ...]
    in_prices: bool
    factors: int

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each fine vector, and then for each coarse one."""
        if not len(self.coarse):
            return self.inner
        return tuple(f"{grid} {name}" for grid in ("fine", "coarse") for name in self.inner)

    @property
    def shares(self) -> tuple[float, ...]:
        """The share of the first fine vector's squared length that lies along each column."""
        return tuple(((self.columns @ unit(self.fine[0])) ** 2).tolist())


@dataclass(frozen=True, eq=False)
class RegressionStep:
    """What the algorithm does with one regression vector, in the coordinates that it has so far.

    `new` is the share of the vector's length that lies off the axes already taken, and `before` is
    that part as a unit vector. The reflection with the Householder vector `householder` turns it
    into `after`, which is the axis with index `axis`. A skipped vector has no axis, and zeros.
    """

    name: str
    length: float
    new: float
    axis: int | None
    before: Array
    after: Array
    householder: Array

    @property
    def reflects(self) -> bool:
        """False for a vector that is skipped, or that lies along its axis already."""
        return bool(self.householder.any())

    @property
    def angle(self) -> float:
        """The angle between `before` and its axis, in radians."""
        if self.axis is None:
            return 0.0
        return math.acos(np.clip(self.before[self.axis], -1, 1))


@dataclass(frozen=True, eq=False)
class RegressionSteps:
    """The regression algorithm on one level: its vectors, and a step for each of them."""

    vectors: TransformVectors
    steps: tuple[RegressionStep, ...]

    @property
    def axes(self) -> int:
        """The coordinates that the vectors take up."""
        return sum(step.axis is not None for step in self.steps)


def transform_vectors(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    coarsest: int = 0,
    refinement: int = 2,
    scheme: str | None = None,
    construction: str = "regression",
    columns: int = 3,
) -> TransformVectors:
    """The regression vectors and the first `columns` of U on one level of `mlqmc.estimate`."""
    columns = checks.whole("columns", columns, 1, MAX_COLUMNS)
    rule = construction_named(construction)
    grids = Discretisation(option, model, refinement, scheme)
    fine, term = level_terms(grids, level, levels, coarsest)
    with serial_blas():
        vectors, inner = term.regression_vectors(), inner_names(fine)
        first_columns = base.columns(rule.build(term), term.grid.dim, columns)
    return TransformVectors(
        construction=construction,
        level=int(level),
        fine=vectors[: len(inner)],
        coarse=vectors[len(inner) :],
        columns=first_columns,
        inner=inner,
        in_prices=not any(fine.in_logs),
        factors=term.grid.factors,
    )


def regression_steps(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    refinement: int = 2,
    scheme: str | None = None,
) -> RegressionSteps:
    """The paper's algorithm on one level of `mlqmc.estimate`, one regression vector at a time."""
    vectors = transform_vectors(
        option, model, level=level, levels=levels, refinement=refinement, scheme=scheme
    )
    rows = np.vstack([vectors.fine, vectors.coarse])
    with serial_blas():
        steps = tuple(_last_step(name, rows[: k + 1]) for k, name in enumerate(vectors.names))
    return RegressionSteps(vectors, steps)


def _last_step(name: str, rows: Array) -> RegressionStep:
    so_far, with_it = regression_transform(rows[:-1]), regression_transform(rows)
    direction, axis = unit(rows[-1]), len(so_far)
    length = float(direction @ rows[-1])
    if len(with_it) == axis:
        zeros = np.zeros_like(direction)
        return RegressionStep(name, length, 0.0, None, zeros, zeros, zeros)
    before, after = so_far.inverse(direction), with_it.inverse(direction)
    before[:axis] = after[:axis] = 0.0
    new = float(np.linalg.norm(before))
    return RegressionStep(name, length, new, axis, before / new, after / new, with_it.vectors[axis])


def inner_names(f: PathIntegrand[Paths]) -> tuple[str, ...]:
    """What the regression fits, for legends and sentences."""
    pairs = zip(f.payoff.h, f.in_logs, strict=True)
    names = tuple(f"log {h.name}" if in_logs else h.name for h, in_logs in pairs)
    count = f.inner(np.zeros((1, f.grid.dim))).shape[1]
    return names if len(names) == count else tuple(f"inner function {k + 1}" for k in range(count))


def level_dims(
    option: Option, model: Model, *, levels: int, refinement: int = 2, scheme: str | None = None
) -> dict[int, int]:
    """The normals of one path on each level that `mlqmc.estimate` has."""
    grids = Discretisation(option, model, refinement, scheme)
    return {number: grids.dim(level) for number, level in grids.grid_levels(levels).items()}


def level_terms(
    grids: Discretisation, level: int, levels: int, coarsest: int = 0
) -> tuple[PathIntegrand[Paths], Term]:
    """A level's fine payoff, and its term of the telescoping sum."""
    grid_levels = grids.grid_levels(levels, coarsest)
    level = checks.whole("level", level, min(grid_levels), max(grid_levels))
    fine = grids.integrand(grid_levels[level])
    return fine, fine if level == min(grid_levels) else grids.correction(grid_levels[level])
