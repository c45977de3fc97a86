"""What a construction is: a rule that gives an integrand f an orthogonal U, for f(UX)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mlqmc.arrays import Array, product
from mlqmc.transforms.grid import Grid

# Maps each row x of a block to Ux, and leaves the block as it was.
Transform = Callable[[Array], Array]


class Target(Protocol):
    """What a construction may know of an integrand f = g(h_1, ..., h_m)."""

    @property
    def grid(self) -> Grid: ...

    def inner(self, normals: Array) -> Array:
        """The inner functions h_k, one column each."""

    def regression_vectors(self) -> Array:
        """The vectors a_k = E[X h_k(X)], one row each."""


@dataclass(frozen=True)
class Construction:
    label: str
    summary: str
    build: Callable[[Target], Transform]


@dataclass(frozen=True, eq=False)
class Dense:
    """A transform held as its matrix: the fastest way for a few dimensions."""

    rows: Array  # the transpose of U, as `columns` gives it

    def __call__(self, normals: Array) -> Array:
        return product(normals, self.rows)


def identity(normals: Array) -> Array:
    return normals


def columns(transform: Transform, dim: int, count: int | None = None) -> Array:
    """The first `count` columns of U (all of them by default), one in each row."""
    return transform(np.eye(dim if count is None else min(count, dim), dim))
