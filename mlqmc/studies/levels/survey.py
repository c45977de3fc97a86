"""Why levels help: two paths from the same normals, each level's moments, and what they save."""

import math
from dataclasses import dataclass

import numpy as np

from mlqmc import checks, limits
from mlqmc.arrays import Array
from mlqmc.engine.coarsening import Coarsening
from mlqmc.engine.levels import Level
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Model, Paths
from mlqmc.finance.options.base import Option
from mlqmc.points import Sampler
from mlqmc.runtime.blas import serial_blas
from mlqmc.runtime.threads import checked_workers
from mlqmc.studies.levels import diagnostics, forecast
from mlqmc.studies.levels.diagnostics import LevelMoments, Rate
from mlqmc.studies.levels.forecast import Budget
from mlqmc.transforms import construction_named

# Their spread gives the variance of a level's estimate to about a quarter.
REPLICATES = 32
DEFAULT_SAMPLES = 512
# Above this kurtosis a few samples carry a variance, and Giles's own test warns.
HIGH_KURTOSIS = 100
ACCURACIES = 5
# Where no bias limits the accuracy, it stops at this share of the payoff's standard deviation.
FINEST_ACCURACY = 2e-4


@dataclass(frozen=True, eq=False)
class PricePath:
    """The underlying from today on, and the discounted payoff of that path."""

    times: Array
    prices: Array
    payoff: float


@dataclass(frozen=True)
class CoupledPaths:
    """One sample of a correction, and for contrast a coarse path from `unrelated` normals.

    `barrier` is the option's, if it has one.
    """

    level: int
    fine: PricePath
    coarse: PricePath
    unrelated: PricePath
    barrier: float | None = None


@dataclass(frozen=True)
class LevelDiagnostics:
    """One method's samples of each level: `samples` in each of `replicates` replicates.

    With steps of size h, a correction's mean is about h^alpha, its variance h^beta and its cost
    h^-gamma. A rate is None where too few levels show it. `consistency` has a value for each
    correction, which should be below 1. `finest_is_exact` says that the last level has no bias.
    """

    construction: str
    points: str
    scheme: str
    samples: int
    replicates: int
    levels: tuple[LevelMoments, ...]
    consistency: tuple[float, ...]
    alpha: Rate | None
    beta: Rate | None
    gamma: Rate | None
    finest_is_exact: bool

    @property
    def corrections(self) -> tuple[LevelMoments, ...]:
        return self.levels[1:]


@dataclass(frozen=True)
class CostCurve:
    """What one method would need for each of several accuracies, the finest last."""

    construction: str
    points: str
    multilevel: bool
    budgets: tuple[Budget, ...]


def coupled_paths(
    option: Option,
    model: Model,
    *,
    level: int,
    levels: int,
    refinement: int = 2,
    scheme: str | None = None,
    path_number: int = 1,
    seed: int = 0,
) -> CoupledPaths:
    """The fine and the coarse path of one random sample of the correction on `level`."""
    grids = Discretisation(option, model, refinement, scheme)
    grid_levels = grids.grid_levels(levels)
    if len(grid_levels) == 1:
        raise checks.InputError(
            "levels gives this option one grid only, so it has no correction", field="levels"
        )
    level = checks.whole(
        "level", level, min(grid_levels) + 1, max(grid_levels), note="a correction"
    )
    number = checks.whole("path_number", path_number, 1, limits.MAX_REPLICATES)
    sampler = Sampler("random", None, seed)
    with serial_blas():
        fine, coarse = grids.integrand(grid_levels[level]), grids.integrand(grid_levels[level] - 1)
        normals = sampler.normals(level, fine.grid.dim, 2, range(number - 1, number))(0, 2)
        merged = Coarsening(fine.grid, grids.refinement)(normals)
        return CoupledPaths(
            level,
            fine=_path(fine, normals[:1], model),
            coarse=_path(coarse, merged[:1], model),
            unrelated=_path(coarse, merged[1:], model),
            barrier=getattr(option, "barrier", None),
        )


def level_diagnostics(
    option: Option,
    model: Model,
    *,
    levels: int,
    samples_per_level: int = DEFAULT_SAMPLES,
    coarsest: int = 0,
    refinement: int = 2,
    scheme: str | None = None,
    construction: str = "regression",
    points: str = "sobol",
    randomize: str | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> LevelDiagnostics:
    """Giles's diagnostics of the levels that `mlqmc.estimate` uses with these arguments.

    Every level takes `samples_per_level` samples, a power of two, in each of 32 replicates.

    >>> from mlqmc import Asian, BlackScholes
    >>> model = BlackScholes(spot=100, rate=0.04, vol=0.3)
    >>> study = level_diagnostics(Asian(strike=100, maturity=1), model, levels=6)
    >>> round(study.alpha.value), round(study.beta.value), round(study.gamma.value)
    (1, 2, 1)
    """
    grids = Discretisation(option, model, refinement, scheme)
    samples = _checked_samples(samples_per_level)
    work = _work(grids, levels, coarsest, samples)
    checks.work(f"samples_per_level={samples:,}", work, "it or levels", field="samples_per_level")
    sampler, threads = Sampler(points, randomize, seed), checked_workers(workers)
    rule = construction_named(construction)
    size = option.size(model) * model.discount(option.maturity)
    with serial_blas():
        built = [Level.of(k, term, rule) for k, term in grids.terms(levels, coarsest).items()]
        moments = diagnostics.survey(built, samples, sampler, REPLICATES, threads, size)
    return LevelDiagnostics(
        construction=construction,
        points=points,
        scheme=str(grids.scheme),
        samples=samples,
        replicates=REPLICATES,
        levels=moments,
        consistency=diagnostics.consistency(moments),
        alpha=diagnostics.mean_rate(moments[1:]),
        beta=diagnostics.variance_rate(moments[1:]),
        gamma=diagnostics.cost_rate(moments[1:]),
        finest_is_exact=grids.is_finite,
    )


def diagnostics_work(
    option: Option,
    model: Model,
    *,
    levels: int,
    samples_per_level: int,
    coarsest: int = 0,
    refinement: int = 2,
    scheme: str | None = None,
) -> int:
    """The normals that `level_diagnostics` would draw."""
    grids = Discretisation(option, model, refinement, scheme)
    return _work(grids, levels, coarsest, _checked_samples(samples_per_level))


def level_costs(study: LevelDiagnostics) -> tuple[CostCurve, ...]:
    """Predicted cost against accuracy for Monte Carlo and the study's points, without and with
    levels. None of these budgets is run.

    The accuracies stop where the finest level's bias does, so every level used was sampled. There
    are no curves if there is no correction, or if the payoff did not vary.
    """
    if not isinstance(study, LevelDiagnostics):
        checks.refuse("study", study, "the result of level_diagnostics")
    if not study.corrections or not study.levels[-1].fine.variance:
        return ()
    biases = forecast.biases(study.levels, study.finest_is_exact)
    deviation = math.sqrt(max(level.fine.variance for level in study.levels))
    finest = _rounded_up(max(math.sqrt(2) * biases[-1], FINEST_ACCURACY * deviation))
    needed = {}
    for accuracy in (finest * 2**k for k in reversed(range(ACCURACIES))):
        # A coarse level may be near the limit by chance, so no later one may be further.
        too_far = [k for k, bias in enumerate(biases[:-1]) if math.sqrt(2) * bias > accuracy]
        needed[accuracy] = study.levels[: max(too_far, default=-1) + 2]
    return tuple(
        CostCurve(
            study.construction,
            points,
            multilevel,
            tuple(
                forecast.budget(levels, accuracy, multilevel=multilevel, quasi=points != "random")
                for accuracy, levels in needed.items()
            ),
        )
        for points in dict.fromkeys(("random", study.points))
        for multilevel in (False, True)
    )


def _path(integrand: PathIntegrand[Paths], normals: Array, model: Model) -> PricePath:
    prices = integrand.paths(normals)
    return PricePath(
        times=np.append(0.0, integrand.grid.times),
        prices=np.append(model.underlying, prices[0]),
        payoff=float(integrand(normals)[0]),
    )


def _checked_samples(samples: object) -> int:
    count = checks.whole("samples_per_level", samples, 1, limits.MAX_SAMPLES)
    if count.bit_count() != 1:
        checks.refuse("samples_per_level", samples, "a power of two")
    return count


def _work(grids: Discretisation, levels: int, coarsest: int, samples: int) -> int:
    return REPLICATES * samples * sum(map(grids.dim, grids.grid_levels(levels, coarsest).values()))


def _rounded_up(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")
