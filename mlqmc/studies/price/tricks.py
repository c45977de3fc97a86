"""What each trick of `price` buys: the error at equal work as they are added one at a time."""

from dataclasses import dataclass

from mlqmc import checks, limits, progress
from mlqmc.engine.levels import Correction, Level, Term
from mlqmc.engine.result import standard_error
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option
from mlqmc.finance.options.extremes import Extreme, Reached
from mlqmc.finance.smoothing.base import NO_BIAS, Plan, Smoothed
from mlqmc.finance.smoothing.contract import SmoothedContract
from mlqmc.finance.smoothing.levels import SmoothedIntegrand
from mlqmc.finance.smoothing.plain import Plain
from mlqmc.points import Sampler
from mlqmc.runtime.blas import serial_blas
from mlqmc.runtime.threads import checked_workers
from mlqmc.studies.price.equal_work import spend
from mlqmc.transforms import CONSTRUCTIONS

# A continuous option is compared on a grid of this many steps.
STEPS = 64
# The default work is this many paths on the finest grid, within bounds.
PATHS, MOST_WORK = 256, 2**16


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
    contract, threads = SmoothedContract(option, model), checked_workers(workers)
    grids, top = contract.grids, contract.grids.contract_level
    if contract.bias != NO_BIAS:
        top = next(level for level in range(top, limits.MAX_LEVELS) if grids.steps(level) >= STEPS)
    if (dim := contract.dim(top)) > limits.MAX_DIM:
        checks.refuse("model", model, f"one that takes at most {limits.MAX_DIM:,} normals a path")
    work = max(min(PATHS * dim, MOST_WORK), 32 * dim)
    random, sobol = Sampler("random", seed=seed), Sampler("sobol", seed=seed)

    def plain(construction: str, first: int = 0) -> list[Level]:
        f = {level: _unsmoothed(contract, level) for level in range(first, top + 1)}
        terms: dict[int, Term] = {first: f[first]}
        for level in range(first + 1, top + 1):
            coarsen = contract.rule.coarsening(f[level].plain, grids.refinement)
            terms[level] = Correction(f[level], f[level - 1], coarsen)
        return [Level.of(level, term, CONSTRUCTIONS[construction]) for level, term in terms.items()]

    def smoothed(control: bool) -> list[Level]:
        return [contract.level(level, level == 0, control) for level in range(top + 1)]

    with serial_blas():
        plan, forward = contract.rule.plan(contract.integrand(top), control=True), plain("forward")
        methods = {
            "Plain Monte Carlo": (plain("forward", first=top), random),
            "Levels": (forward, random) if top else None,
            "QMC": (forward, sobol),
            "Regression": (plain("regression"), sobol),
            "Smoothing": (smoothed(control=False), sobol)
            if not isinstance(contract.rule, Plain)
            else None,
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


def _unsmoothed(contract: SmoothedContract, level: int) -> SmoothedIntegrand:
    """The payoff that has the mean of the smoothed one on this grid, so that all methods agree."""
    f = contract.integrand(level)
    # The bridge changes a grid's mean, so a rule that uses it is there from the start.
    bridged = any(isinstance(h, Extreme | Reached) for h in f.payoff.continuous(f.maturity))
    own = contract.rule.smooth(f, Plan()) if bridged else Smoothed(f.payment)
    return SmoothedIntegrand(
        f, Plan(), f.discount * own.known, lambda normals: f.discount * own.remainder(normals)
    )
