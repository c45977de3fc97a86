"""What each trick of `price` buys: the error at equal work as they are added one at a time."""

from dataclasses import dataclass

from mlqmc import checks, limits, progress
from mlqmc.engine.equal_work import spend
from mlqmc.engine.levels import Level
from mlqmc.engine.parallel import checked_workers, serial_blas
from mlqmc.engine.result import standard_error
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.smoothing import Blend, price_grids, smoothed_level
from mlqmc.points import Sampler
from mlqmc.transforms import CONSTRUCTIONS

# A continuous option is compared on a grid of this many steps.
STEPS = 64
# The default work is this many paths on the finest grid, within bounds.
PATHS, MOST_WORK = 512, 2**16


@dataclass(frozen=True)
class Trick:
    """One method: this trick with all those before it.

    `error` is the standard deviation of one replicate, and `samples` gives its samples by level.
    A trick that this contract cannot use has `applies=False`, and the numbers of the one before.
    """

    name: str
    value: float
    std_error: float
    error: float
    samples: dict[int, int]
    applies: bool = True


@dataclass(frozen=True)
class Tricks:
    """Methods that each draw at most `work` normals a replicate, on one grid of `steps` steps."""

    steps: int
    work: int
    replicates: int
    tricks: tuple[Trick, ...]


def tricks(
    option: Option,
    model: Model,
    *,
    replicates: int = 16,
    seed: int = 0,
    workers: int | None = None,
) -> Tricks:
    """Plain Monte Carlo, then levels, QMC, regression, smoothing and the control variate."""
    replicates = checks.whole("replicates", replicates, 2, limits.MAX_REPLICATES)
    grids, threads = price_grids(option, model), checked_workers(workers)
    top = grids.own_height
    if (grids.dates is None and option.order) or grids.scheme != "exact":
        top = next(h for h in range(top, limits.MAX_LEVELS) if grids.steps(h) >= STEPS)
    heights = range(top + 1)
    work = max(min(PATHS * grids.dim(top), MOST_WORK), 32 * grids.dim(top))
    random, sobol = Sampler("random", seed=seed), Sampler("sobol", seed=seed)

    def smoothed(control: bool) -> list[Level]:
        return [
            smoothed_level([Blend((grids,))], h, coarsest=h == 0, control=control) for h in heights
        ]

    with serial_blas():
        finest = grids.integrand(top, best=True)
        plan = finest.payoff.plan(finest.paths, control=True)
        single = [Level.of(top, finest, CONSTRUCTIONS["forward"])]
        forward = _plain_levels(grids, heights, "forward")
        methods = {
            "Plain Monte Carlo": (single, random),
            "Levels": (forward, random) if top else None,
            "QMC": (forward, sobol),
            "Regression": (_plain_levels(grids, heights, "regression"), sobol),
            "Smoothing": (smoothed(control=False), sobol),
            "Control variate": (smoothed(control=True), sobol) if plan.control else None,
        }
        found: list[Trick] = []
        for name, method in progress.each(list(methods.items())):
            if method:
                values, samples = spend(method[0], work, method[1], replicates, threads)
            spread = float(values.std(ddof=1))
            mean, std_error = float(values.mean()), standard_error(values)
            found.append(Trick(name, mean, std_error, spread, samples, applies=bool(method)))
    return Tricks(grids.steps(top), work, replicates, tuple(found))


def _plain_levels(grids: Discretisation, heights: range, construction: str) -> list[Level]:
    terms = [
        grids.correction(h, best=True) if h else grids.integrand(h, best=True) for h in heights
    ]
    return [Level.of(h, term, CONSTRUCTIONS[construction]) for h, term in enumerate(terms)]
