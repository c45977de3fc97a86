"""What a payoff is: g(h_1, ..., h_m), where each inner function h_k takes the prices on a grid."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array
from mlqmc.finance.models.base import Paths


@dataclass(frozen=True, eq=False)
class Plan:
    """How a payoff is smoothed. Payoffs that are subtracted share a plan, so their noise cancels.

    `direction` is integrated out exactly, if there is one. `control` says that what is left to
    sample is of second order. `side` is the side of the strike that is sampled, 1 for above.
    `tame` says that no rare sample carries the mean of what is left. `anchors` counts the
    changes of measure that bound a heavy tail.
    """

    direction: Array | None = None
    control: bool = False
    side: int = 1
    tame: bool = False
    anchors: int = 0


@dataclass(frozen=True)
class Smoothed:
    """The expected payoff is `known` plus the expectation of `rest`.

    `rest` takes normals that have no part along the plan's direction.
    """

    rest: Callable[[Array], Array]
    known: float = 0.0


@dataclass(frozen=True)
class Stack:
    """Several smoothed payoffs. `rest` takes each one's normals, and gives a row for each."""

    rest: Callable[[Sequence[Array]], Array]
    known: Array


class Payoff(ABC):
    """An option's payment at maturity, from rows of prices on the dates of one grid."""

    @abstractmethod
    def __call__(self, prices: Array) -> Array: ...

    @abstractmethod
    def inner(self, prices: Array) -> Array:
        """The inner functions, one column each."""

    @abstractmethod
    def sensitivities(self) -> Array:
        """A row w for each inner function h, with E[dh / d log S_k] = w_k E S_k.

        h then has the regression vector of the sum of w_k S_k, which the model knows.
        """

    def plan(self, paths: Paths, control: bool) -> Plan:
        """The best smoothing, with a control variate if `control` allows one. By default, none."""
        return Plan()

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        return Smoothed(lambda normals: self(paths(normals)))

    @classmethod
    def stack(cls, members: Sequence["Member"]) -> Stack:
        """Smooth several payoffs, the first of this class. A subclass may share work among them."""
        each = [payoff.smoothed(paths, plan) for payoff, paths, plan in members]

        def rest(normals: Sequence[Array]) -> Array:
            return np.array([one.rest(x) for one, x in zip(each, normals, strict=True)])

        return Stack(rest, np.array([one.known for one in each]))


Member = tuple[Payoff, Paths, Plan]
