"""What a smoothing rule is: another integrand with the payoff's mean, that is easier to sample."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Self

import numpy as np

from mlqmc.arrays import Array, product, unit
from mlqmc.engine.coarsening import Coarsening
from mlqmc.finance.integrand import AnyPaths, PathIntegrand
from mlqmc.finance.models.base import Paths


@dataclass(frozen=True)
class Bias:
    """Steps of size h leave a bias of at most about h^order; None says that the order is unknown.

    `exact_order` promises a leading term of just that order, which extrapolation can cancel.
    """

    order: float | None
    exact_order: bool = False

    def __add__(self, other: "Bias") -> "Bias":
        if NO_BIAS in (self, other):
            return other if self == NO_BIAS else self
        if self.order is None or other.order is None:
            return UNKNOWN_BIAS
        return Bias(min(self.order, other.order))


NO_BIAS, UNKNOWN_BIAS = Bias(math.inf), Bias(None)


@dataclass(frozen=True, eq=False)
class Plan:
    """A rule's choices on one grid. Payoffs that are subtracted share them, so their noise cancels.

    Attributes:
        direction: The unit vector that is integrated out exactly, if there is one.
        control: Whether a control variate is subtracted.
        side: The side of the strike that is sampled, 1 for above. Parity gives the other.
        scales: For importance sampling, how far each leading coordinate is scaled up.
        anchors: For importance sampling of a heavy tail, the number of dates whose price is taken
            as numeraire.
        final_control: Whether puts on the final price may serve as a control variate.
        rare: Whether a rare event carries some of the mean, and is sampled towards.
        light_tailed: Whether it is certain that no rare sample carries the mean of what is left.
        skewed: Whether few samples understate their error all the same.
    """

    direction: Array | None = None
    control: bool = False
    side: int = 1
    scales: tuple[float, ...] = ()
    anchors: int = 0
    light_tailed: bool = False
    skewed: bool = False
    rare: bool = False
    final_control: bool = False

    def coarsened(self, coarsen: Coarsening) -> "Plan":
        if self.direction is None:
            return self
        return replace(self, direction=unit(coarsen(self.direction[None])[0]))


class Final(NamedTuple):
    """The log price on the grid's last date: normal, over what has been integrated out."""

    logs: Array
    deviations: Array | float = 0.0


Observed = Callable[[Array], tuple[Array, Final]]


@dataclass(frozen=True)
class Smoothed:
    """The expected payment is `known` plus the expectation of `remainder`.

    If a `direction` has been integrated out, the remainder takes normals with no part along it.
    Samples are also taken about each row of `shifts`. `observed` gives the remainder together with
    the final price, if the rule has that at hand.
    """

    remainder: Callable[[Array], Array]
    known: float = 0.0
    direction: Array | None = None
    shifts: Array | None = None
    observed: Observed | None = None

    @classmethod
    def observing(
        cls,
        observed: Observed,
        known: float = 0.0,
        direction: Array | None = None,
        shifts: Array | None = None,
    ) -> Self:
        return cls(lambda normals: observed(normals)[0], known, direction, shifts, observed)


@dataclass(frozen=True)
class Batch:
    """Several of those at once. `remainder` gives a row for each.

    It takes the normals of each, with no part along its plan's direction.
    """

    remainder: Callable[[Sequence[Array]], Array]
    known: Array


class Rule(ABC, Generic[AnyPaths]):
    """On every grid it keeps the mean, up to the bias that it states."""

    @classmethod
    @abstractmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        """The rule for this payoff and this kind of paths, only if it is right for them."""

    def bias(self, f: PathIntegrand[AnyPaths]) -> Bias:
        """What exact steps leave if the payoff has a continuous statistic."""
        return UNKNOWN_BIAS

    @abstractmethod
    def smooth(self, f: PathIntegrand[AnyPaths], plan: Plan) -> Smoothed: ...

    def may_jump(self, f: PathIntegrand[AnyPaths]) -> bool:
        """Whether what is sampled may be discontinuous, or nearly so.

        The error then allows for a jump that no sample has shown, and Greeks take wide steps.
        """
        return True

    def may_kink(self, f: PathIntegrand[AnyPaths]) -> bool:
        """Whether it may have a kink in the spot. Delta and gamma then allow for an unseen one."""
        return True

    def settling_steps(self, f: PathIntegrand[AnyPaths]) -> float:
        """The steps that the payoff needs before its bias shows, beyond the model's own need."""
        return 0.0

    def plan(self, f: PathIntegrand[AnyPaths], control: bool) -> Plan:
        """The best choices for this grid, with a control variate if `control` allows one."""
        return Plan()

    def prepare(self, f: PathIntegrand[Any]) -> PathIntegrand[AnyPaths]:
        """The integrand that the other methods get: by default, the one that was matched."""
        return f

    def coarsening(self, f: PathIntegrand[AnyPaths], refinement: int) -> Coarsening:
        return Coarsening(f.grid, refinement)

    @classmethod
    def batch(cls, cases: Sequence[tuple[Self, PathIntegrand[Any], Plan]]) -> Batch | None:
        """What `smooth` gives for each case, if working on all at once is faster."""
        return None


def project_out(direction: Array | None, normals: Array) -> Array:
    """The normals less their part along a unit vector."""
    if direction is None or np.abs(along := product(normals, direction)).max(initial=0) < 1e-13:
        return normals
    part = product(along[:, None], direction[None], like=normals)
    return np.subtract(normals, part, out=part)
