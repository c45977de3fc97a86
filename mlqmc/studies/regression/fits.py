"""How much of a payoff the regression vectors explain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc import checks, limits, progress
from mlqmc.arrays import Array, power_of_two, unit
from mlqmc.engine.levels import Term
from mlqmc.engine.result import standard_error, student_factor
from mlqmc.engine.sampling import BLOCK
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Model, Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.options.base import Option
from mlqmc.finance.options.ratchet import MeanOfRises
from mlqmc.finance.options.statistics import WeightedSum
from mlqmc.points import Sampler
from mlqmc.runtime.blas import serial_blas
from mlqmc.studies.price.convergence import ROUNDING
from mlqmc.studies.regression.vectors import inner_names, level_terms
from mlqmc.transforms.base import Transform, identity
from mlqmc.transforms.regression import regression_transform, variance_captured

INTEGRANDS = ("payoff", "correction")
VOLS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
MAX_VOLS = 100
DOTS = 600
# A share takes about this many normals, within the bounds on its paths.
NORMALS, FEWEST_PATHS, MOST_PATHS = 2**19, 2**10, 2**15
# A model that loops over its steps in Python needs taller blocks.
STEPWISE_BLOCK = 2**20
# When one path holds more of a sampled variance than this, its interval cannot be trusted.
DOMINANT = 0.1


@dataclass(frozen=True)
class Share:
    """A share of a variance, with the half-width of its 99% interval: 0 for a closed form.

    `rough` says that a few rare paths carry the variance, so that the true error may be larger.
    """

    value: float
    error: float = 0.0
    rough: bool = False


@dataclass(frozen=True, eq=False)
class Cloud:
    """The integrand at the dots, and the shares of its variance that coordinates explain.

    `first` is that of the first coordinate, and `leading` that of the first `PayoffClouds.axes`
    together. Both are None if every path paid the same.
    """

    values: Array
    first: Share | None
    leading: Share | None


@dataclass(frozen=True, eq=False)
class PayoffClouds:
    """f(X) and f(UX) at the same random X, of which `coordinates` holds the first one or two.

    The integrand's regression vectors take up `axes` coordinates.
    """

    integrand: str
    axes: int
    coordinates: Array
    before: Cloud
    after: Cloud


@dataclass(frozen=True)
class LinearFits:
    """The share of each inner function's variance that its linear fit captures.

    `shares` has a row for each name in `inner`, with an entry for each of `vols`: None where the
    function does not vary. `vol`, the model's own, is among them. In a model with several
    volatilities, `several_vols`, it is the largest, and the others move in proportion.
    """

    inner: tuple[str, ...]
    vol: float
    vols: tuple[float, ...]
    shares: tuple[tuple[Share | None, ...], ...]
    sampled: bool
    several_vols: bool

    @property
    def own(self) -> tuple[Share | None, ...]:
        """Each function's share in the model as it was given."""
        return tuple(row[self.vols.index(self.vol)] for row in self.shares)


def payoff_clouds(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    refinement: int = 2,
    scheme: str | None = None,
    integrand: str = "payoff",
    seed: int = 0,
) -> PayoffClouds:
    """A level's payoff, or its correction, before and after the regression transform.

    The coarsest level has no correction, and gives its payoff. The share of the first k
    coordinates is 1 - E(f(X) - f(X'))^2 / (2 Var f), where X' has those of X and fresh others.
    """
    integrand = checks.choice("integrand", integrand, INTEGRANDS)
    sampler = Sampler("random", seed=seed)
    fine, term = level_terms(Discretisation(option, model, refinement, scheme), level, levels)
    if integrand == "payoff":
        term = fine

    def values(transform: Transform, normals: Array, fresh: Array) -> Array:
        """Columns for X, and for X' with the first and with the leading coordinates kept."""
        copies = [np.hstack([normals[:, :k], fresh[:, k:]]) for k in (1, max(axes, 1))]
        stacked = np.subtract(*term.pair(transform(np.vstack([normals, *copies]))))
        return np.column_stack(np.split(stacked, 3))

    def row(normals: Array, fresh: Array) -> Array:
        both = [values(transform, normals, fresh) for transform in (identity, rotation)]
        return np.hstack([*both, normals[:, :2]])

    with serial_blas():
        rotation = regression_transform(term.regression_vectors())
        axes = len(rotation)
        before, after, coordinates = np.hsplit(_sample(row, sampler, term, 2), [3, 6])
    name = "payoff" if term is fine else "correction"
    return PayoffClouds(name, axes, coordinates[:DOTS].copy(), _cloud(before), _cloud(after))


def linear_fits(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    refinement: int = 2,
    scheme: str | None = None,
    vols: Sequence[float] = VOLS,
    seed: int = 0,
) -> LinearFits:
    """|a|^2 / Var h for each inner function h of a level's payoff, as volatility moves.

    A weighted sum of Black-Scholes prices has a closed form. Otherwise the share is the squared
    correlation of h(X) and a . X, from the same random X at each volatility.
    """
    sampler = Sampler("random", seed=seed)

    def payoff_in(market: Model) -> PathIntegrand[Paths]:
        return level_terms(Discretisation(option, market, refinement, scheme), level, levels)[0]

    own, vol = payoff_in(model), model.largest_vol
    others = checks.numbers("vols", vols, 0, limits.MAX_VOL, MAX_VOLS)
    markets = {v: model.with_vol(v) for v in others if abs(v - vol) > 1e-9}
    payoffs = {v: payoff_in(market) for v, market in markets.items() if market} | {vol: own}
    every, exact = sorted(payoffs), _exact_variance(own) is not None
    with serial_blas():
        shares = [
            [_exact_fit(payoffs[v])] if exact else _sampled_fits(payoffs[v], sampler)
            for v in progress.each(every)
        ]
    rows, several_vols = tuple(zip(*shares, strict=True)), own.grid.factors > 1 or model.assets > 1
    return LinearFits(inner_names(own), vol, tuple(every), rows, not exact, several_vols)


def regression_work(dim: int) -> int:
    """The most normals that `payoff_clouds` and `linear_fits` together turn into paths."""
    return (6 + len(VOLS) + 1) * _paths(dim) * dim


def _paths(dim: int) -> int:
    return min(MOST_PATHS, max(FEWEST_PATHS, NORMALS // dim))


def _sample(row: Callable[..., Array], sampler: Sampler, term: Term, copies: int = 1) -> Array:
    """`row` of independent blocks of normals, `copies` of them at a time, stacked."""
    dim, block = term.grid.dim, STEPWISE_BLOCK if term.stepwise else BLOCK
    paths, rows = _paths(dim), power_of_two(block // dim)
    streams = [sampler.normals(key, dim, paths, range(1)) for key in range(copies)]
    return np.vstack(
        [
            row(*(normals(start, min(rows, paths - start)) for normals in streams))
            for start in progress.each(range(0, paths, rows))
        ]
    )


def _cloud(values: Array) -> Cloud:
    def kept(column: int) -> Share | None:
        pairs = _centred(values[:, [0, column]])
        if pairs is None:
            return None
        return _explained(np.diff(pairs)[:, 0] ** 2 / 2, np.mean(pairs**2, axis=1))

    return Cloud(values[:DOTS, 0].copy(), kept(1), kept(2))


def _exact_variance(f: PathIntegrand[Paths]) -> float | None:
    """That of the one inner function, if it is a weighted sum of Black-Scholes prices."""
    match f.payoff.h, f.paths:
        case ((WeightedSum() | MeanOfRises() as h,), BlackScholesPaths() as paths) if not h.in_logs:
            return paths.variance(h.weights(paths, f.maturity))
    return None


def _exact_fit(f: PathIntegrand[Paths]) -> Share | None:
    variance = _exact_variance(f)
    return Share(variance_captured(f.regression_vectors()[0], variance)) if variance else None


def _sampled_fits(f: PathIntegrand[Paths], sampler: Sampler) -> list[Share | None]:
    directions = np.array([unit(vector) for vector in f.regression_vectors()])
    both = _sample(lambda x: np.hstack([f.inner(x), x @ directions.T]), sampler, f)

    def fit(inner: Array, along: Array) -> Share | None:
        h, z = _centred(inner), _centred(along)
        if h is None or z is None:
            return None
        return _explained((h - (h @ z) / (z @ z) * z) ** 2, h**2)

    return list(map(fit, *np.split(both.T, 2)))


def _centred(values: Array) -> Array | None:
    """The values about their mean, at most 1 in size. None if they differ by rounding alone."""
    spread = np.ptp(values)
    if spread <= ROUNDING * np.abs(values).max():
        return None
    centred: Array = (values - values.mean()) / spread
    return centred


def _explained(left: Array, total: Array) -> Share:
    """1 - E left / E total, with the delta method's error."""
    ratio = float(left.mean() / total.mean())
    error = student_factor(len(left)) * standard_error(left - ratio * total) / total.mean()
    return Share(max(0.0, 1 - ratio), float(error), bool(total.max() > DOMINANT * total.sum()))
