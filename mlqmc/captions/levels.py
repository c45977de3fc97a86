"""Sentences that say what the studies of the levels found, each computed from their numbers."""

from collections.abc import Sequence

from mlqmc.captions.numbers import ABOUT_EQUAL, less_than, times_as, two_digits
from mlqmc.captions.price import NO_NOISE
from mlqmc.engine.result import student_factor, with_error
from mlqmc.studies.labels import method_label
from mlqmc.studies.levels.diagnostics import Rate
from mlqmc.studies.levels.splits import BudgetSplits
from mlqmc.studies.levels.survey import HIGH_KURTOSIS, CostCurve, CoupledPaths, LevelDiagnostics

# A fitted beta this near to gamma counts as equal: a few levels are not yet the limit.
NEAR = 0.2

ONE_LEVEL = (
    "These settings leave one level, so there is no correction to study. Raise the finest level "
    "or the fixings, or lower the coarsest level."
)
NO_COSTS = (
    "Every sampled path paid the same, so one sample would do and there are no costs to compare."
)
ALL_ZERO = "Every sampled correction is exactly zero"


def splits(study: BudgetSplits) -> str:
    text = (
        "Drag the work towards the coarse levels, and the few fine samples carry the variance. "
        "Drag it the other way, and the coarse ones do. The error is least about where each "
        "level's two bars match."
    )
    if not study.variances[:, 1:].any():
        text = f"{ALL_ZERO}, so any work beyond the first level is wasted."
    elif study.one_level and study.one_level < study.errors.min():
        text += " Here no split of all these levels gets below the dashed line of one level."
    return (
        f"{text} The curve uses every level, and is predicted from one run of the doubling. The "
        "two straight lines were measured: the best allocation may also leave out coarse levels."
    )


def split_readout(study: BudgetSplits, row: int) -> str:
    marks = {study.optimum: "The optimum. ", study.doubling: "The paper's doubling. "}
    first, last = (f"{count:,.0f}" for count in study.samples[row, [0, -1]])
    return (
        f"{marks.get(row, '')}Error {two_digits(study.errors[row])}, from {first} samples on level "
        f"{study.levels[0]} and {last} on level {study.levels[-1]}."
    )


def rate_digits(rate: Rate | None, study: LevelDiagnostics) -> str:
    """The rate with its 99% interval, to two decimals at most."""
    if rate is None:
        return "No fit"
    error = student_factor(study.replicates) * rate.std_error
    text = f"{rate.value:.2f}" + (f" ± {max(error, 0.01):.2f}" if error else "")
    return text.replace("-", "−")


def verdict(study: LevelDiagnostics) -> str:
    """What the rates say about the worth of levels."""
    beta, gamma = study.beta, study.gamma
    if not any(level.fine.variance for level in study.levels):
        return (
            "Every sampled path on a level paid the same, so there is no variance for levels to "
            "save. That happens with no volatility, or if the option almost never pays."
        )
    if _all_zero(study):
        return (
            f"{ALL_ZERO}, so there are no rates to fit and the first level is enough. With exact "
            "steps, a payoff that needs only the last price is the same on every grid. Choose "
            "Euler or Milstein steps, or an option that depends on the path."
        )
    if beta is None or gamma is None:
        return "A rate needs two corrections that vary. Add levels or samples."
    if study.finest_is_exact:
        return (
            f"The levels end at the option's own {study.levels[-1].steps:,} dates, so the rates "
            "describe a few grids and no limit. Levels pay only if the corrections vary far less "
            "than the payoff."
        )
    margin = max(NEAR, student_factor(study.replicates) * beta.std_error)
    if beta.value > gamma.value + margin:
        return (
            "**β > γ:** the variance falls faster than the cost grows, so the finest levels need "
            "the least of the work. Multilevel Monte Carlo reaches an error ε at a cost of order "
            "ε⁻², as if the grid had no bias."
        )
    if beta.value < gamma.value - margin:
        return (
            "**β < γ:** the cost grows faster than the variance falls, so most of the work stays "
            "on the finest level. Levels save little here, and can cost more than they save."
        )
    return (
        "**β ≈ γ:** the variance falls about as fast as the cost grows, so every level takes a "
        "like share of the work. Multilevel Monte Carlo reaches an error ε at a cost of order "
        "ε⁻² (log ε)²."
    )


def paths(sample: CoupledPaths) -> str:
    fine, coarse, unrelated = sample.fine.payoff, sample.coarse.payoff, sample.unrelated.payoff
    text = "The coarse path merges the fine path's steps, so it follows the same course."
    if fine == coarse == 0:
        text += " Neither pays anything here, so this correction is 0: try another path."
    else:
        text += f" They pay {fine:.4g} and {coarse:.4g}, so this correction is {fine - coarse:.3g}."
    text += (
        f" A coarse path from other normals pays {unrelated:.4g}, which would make the correction "
        f"{fine - unrelated:.3g}."
    )
    return text.replace(" -", " −")


def means(study: LevelDiagnostics) -> str:
    if _all_zero(study):
        return f"{ALL_ZERO}, and a log scale cannot show zero. The payoff's mean stays flat."
    text = "The payoff's mean settles as the corrections, which remove the grid's bias, shrink."
    if study.alpha is None:
        return f"{text} Too few stand out of their noise, with one sign, to fit α: add samples."
    return f"{text} {_on_halving('mean', study.alpha, 'α')}"


def variances(study: LevelDiagnostics) -> str:
    last = study.levels[-1]
    if not last.fine.variance:
        return NO_NOISE
    if not last.term.variance:
        return f"The sampled corrections on level {last.level} do not vary, but the payoff does."
    gain = less_than(last.fine.variance / last.term.variance, "variance")
    text = f"On level {last.level} the correction has {gain} the payoff."
    return f"{text} {_on_halving('variance', study.beta, 'β')}" if study.beta else text


def kurtosis(study: LevelDiagnostics) -> str:
    known = {c.level: c.term.kurtosis for c in study.corrections if c.term.kurtosis}
    if not known:
        return "No sampled correction varies, so none has a kurtosis."
    level = max(known, key=known.__getitem__)
    text = f"A normal law has 3. The corrections reach {known[level]:,.0f}, on level {level}"
    if known[level] > HIGH_KURTOSIS:
        return (
            f"{text}. Above {HIGH_KURTOSIS}, a few rare paths carry the variance, and a small "
            "sample that misses them reports an error far too small."
        )
    return f"{text}. That is below {HIGH_KURTOSIS}, so their variances can be trusted."


def consistency(study: LevelDiagnostics) -> str:
    text = "A correction's mean must equal the difference of two levels' means, sampled apart."
    worst = max(study.consistency, default=0.0)
    if worst > 1:
        return (
            f"{text} The gap reaches {worst:.2f} times what noise allows. Either the samples are "
            "too few, or the coarse path does not have the law of the level below."
        )
    return (
        f"{text} The gap is at most {worst:.2f} of what noise allows, so the corrections add up to "
        "the fine price."
    )


def sample_variances(studies: Sequence[LevelDiagnostics]) -> str:
    """Compares the first method with the last, as does `estimate_variances`."""
    text = "A rotated normal vector is still a normal vector, so no method changes this variance."
    pairs = zip(studies[0].levels, studies[-1].levels, strict=True)
    ratios = [a.term.variance / b.term.variance for a, b in pairs if b.term.variance]
    if len(studies) == 1 or not any(ratios):
        return text
    gap = max(max(ratio, 1 / ratio) for ratio in ratios if ratio)
    within = f"{max(gap - 1, 0.01):.0%}" if gap < 2 else f"a factor of {two_digits(gap)}"
    return f"{text} The lines differ by noise alone, and agree to within {within}."


def estimate_variances(studies: Sequence[LevelDiagnostics]) -> str:
    ours = studies[0]
    text = f"Random points divide the variance of one sample by N = {ours.samples:,}."
    if len(studies) == 1:
        return f"{text} Choose other points in the sidebar to do better."
    # The finest level on which every method saw some noise.
    for levels in reversed(list(zip(*(study.levels for study in studies), strict=True))):
        own, *others = (level.term.estimate_variances[-1] for level in levels)
        if own and all(others):
            gains = " and ".join(
                f"{less_than(theirs / own, 'variance')} {_name(other)}"
                for other, theirs in zip(studies[1:], others, strict=True)
            )
            return (
                f"{text} On level {levels[0].level}, the estimate by {_name(ours)} has "
                f"{gains}. A factor under 2 may be noise."
            )
    return NO_NOISE


def samples(curves: Sequence[CostCurve]) -> str:
    text = "A level gets many samples if its variance is high and its cost low."
    for curve in (curve for curve in curves if curve.multilevel):
        levels, counts = curve.budgets[-1].levels, curve.budgets[-1].samples
        if len(counts) == 1:
            return f"{text} Here the first level is accurate enough alone, so it gets them all."
        most = counts.index(max(counts))
        text += (
            f" {_name(curve)} would take about {_about(counts[most])} on level {levels[most]}"
            + f" and {_about(counts[-1])} on level {levels[-1]}" * (most < len(counts) - 1)
            + "."
        )
    if counts[0] == 1 < max(counts):
        text += " The payoff hardly varies on the first grid, so one sample does there."
    return text


def costs(curves: Sequence[CostCurve]) -> str:
    """It leaves the worth of levels to the ranking, which measures it."""
    return (
        "Lower is cheaper, and a flatter line pays less for each further digit. Unlike the "
        "ranking, which keeps one grid and one budget, each point here takes the coarsest grid "
        f"whose bias suits its accuracy, down to ε = {curves[0].budgets[-1].accuracy:.3g}."
    )


def extrapolation(study: LevelDiagnostics, curves: Sequence[CostCurve]) -> str:
    """What the costs rest on."""
    text = (
        "**These curves are predictions: none of their budgets was run.** Each is planned from the "
        "measured means and variances, so that bias and noise together give a root mean square "
        "error ε. No reference price is used: the bias comes from the corrections, and the noise "
        "from the spread of the replicates. The Monte Carlo curves extrapolate by the exact law "
        "V/N."
    )
    if any(budget.extrapolated for curve in curves for budget in curve.budgets):
        text += (
            f" {_name(study)} was measured up to N = {study.samples:,}. Hollow markers "
            "need more on some level, and extrapolate a fitted rate, so they are rough."
        )
    elif study.points != "random":
        text += f" {_name(study)} stays within the N = {study.samples:,} that was measured."
    if study.alpha is None and not study.finest_is_exact and not _all_zero(study):
        text += " With no fit for α, the bias is a cautious guess that takes α = ½."
    return text


def table(study: LevelDiagnostics) -> list[dict[str, object]]:
    """A row for each level, rounded to the digits that mean something."""
    factor = student_factor(study.replicates)
    checks = ["", *(f"{ratio:.2f}" for ratio in study.consistency)]
    return [
        {
            "Level": level.level,
            "Steps": level.steps,
            "Cost": level.dim,
            "Payoff's mean": with_error(level.fine.mean, factor * level.fine.mean_error),
            "Term's mean": with_error(level.term.mean, factor * level.term.mean_error),
            "Payoff's variance": f"{level.fine.variance:.1e}",
            "Term's variance": f"{level.term.variance:.1e}",
            "Estimate's variance": f"{level.term.estimate_variances[-1]:.1e}",
            "Kurtosis": f"{level.term.kurtosis:,.0f}" if level.term.kurtosis else "",
            "Check": check,
        }
        for level, check in zip(study.levels, checks, strict=True)
    ]


def _all_zero(study: LevelDiagnostics) -> bool:
    return not any(c.term.mean or c.term.variance for c in study.corrections)


def _on_halving(quantity: str, rate: Rate, symbol: str) -> str:
    change = times_as(2**rate.value, "smaller", "larger")
    if 2 ** abs(rate.value) < ABOUT_EQUAL:
        return f"Halving the step hardly changes a correction's {quantity}, so {symbol} is near 0."
    return f"Halving the step makes a correction's {quantity} {change}: that is $2^{{{symbol}}}$."


def _about(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _name(method: LevelDiagnostics | CostCurve) -> str:
    return method_label(method.construction, method.points, multilevel=True)
