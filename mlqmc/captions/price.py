"""Sentences that say what a study found. Each is computed from the study's own numbers."""

from collections.abc import Sequence

import numpy as np

from mlqmc.captions.numbers import counted, less_than, times_as, two_digits
from mlqmc.engine.result import Estimate, with_error
from mlqmc.studies.compare.ranking import Measured, variance
from mlqmc.studies.labels import method_label
from mlqmc.studies.price.convergence import ROUNDING, Convergence
from mlqmc.studies.price.error_bars import ErrorBars
from mlqmc.studies.price.grid_bias import GridBias
from mlqmc.studies.price.tricks import Tricks
from mlqmc.studies.regression.vectors import TransformVectors
from mlqmc.transforms import CONSTRUCTIONS

# What a reference price is good to.
REFERENCE_ACCURACY = 1e-8

NO_NOISE = "Every sampled path paid the same, so there is no spread to compare."


def reference_digits(price: float | None) -> str:
    return "Unknown" if price is None else f"{price:.7f}" if price < 1000 else f"{price:.10g}"


def difference_digits(difference: float | None) -> str:
    """A distance from a reference price, with its sign."""
    if difference is None:
        return "Unknown"
    if abs(difference) < REFERENCE_ACCURACY:
        return "0"
    return f"{difference:+,.0f}" if abs(difference) >= 10 else f"{difference:+#.2g}"


def error_split(curve: Convergence, grid: GridBias) -> str:
    """Where the distance between an estimate and the reference price comes from."""
    run, miss = curve.estimate, curve.sampling_error
    caution = f" Take care: {run.message}." if run.message else ""
    if run.value < 0:
        caution += (
            " The estimate is below zero. Corrections have either sign, and can outweigh the first "
            "level when few paths pay: take more samples."
        )
    if grid.reference is None:
        return (
            "There is no reference price for these settings, so the true error is unknown. The "
            f"interval covers sampling only, and leaves out any bias of the grid.{caution}"
        )
    if miss is None or grid.bias is None:
        return (
            "The interval covers sampling only. This grid has no exact price of its own, so the "
            f"gap to the true price cannot be split into sampling error and bias.{caution}"
        )
    on_grid = f"the exact price on its {grid.steps:,}-step grid"
    if abs(miss) <= run.error + REFERENCE_ACCURACY * max(1.0, abs(run.value)):
        text = f"The interval holds {on_grid}, as it should."
    else:
        text = (
            f"The interval misses {on_grid}. That happens once in 100 runs, or more often if few "
            "paths pay anything, and then more samples help."
        )
    if abs(grid.bias) < REFERENCE_ACCURACY:
        return f"{text} That grid has no bias.{caution}"
    if abs(grid.bias) > run.error:
        return (
            f"{text} The true price is further off, and only more levels close that gap.{caution}"
        )
    return f"{text} The grid's bias is no larger than the interval.{caution}"


def to_an_accuracy(run: Estimate, exact: float | None) -> str:
    text = (
        "The library chose the levels and the samples, and this interval includes the grid's bias."
    )
    if exact is None:
        return f"{text} There is no reference price here, so the true error is unknown."
    inside = abs(run.value - exact) <= run.error + REFERENCE_ACCURACY * max(1.0, abs(exact))
    return f"{text} It {'holds' if inside else 'misses'} the true price."


def convergence(curves: Sequence[Convergence]) -> str:
    """Compares the first curve with the last, at the same work."""
    ours, baseline = curves[0], curves[-1]
    if not all(curve.varies for curve in curves):
        return NO_NOISE
    text = "Lower is better, and steeper gains more from extra work."
    if ours is not baseline:
        # Sample counts are powers of two, so the work of the two is only nearly equal.
        work = Measured(baseline.work[-1] / ours.work[-1], 1)
        gain = variance(baseline) / variance(ours) * work
        compared = "an error within the noise of that of"
        if gain.differs_from(Measured(1, 1)):
            compared = less_than(gain.value**0.5, "error")
        text += (
            f" In these {len(ours.estimate.replicates)} replicates, at the full budget, "
            f"{ours.label} has {compared} {baseline.label}."
        )
    if ours.rate is not None:
        text += f" Its fitted slope is {-ours.rate:.2f}.".replace("-", "−")
    if ours.grid_reference is None:
        text += " With no exact price for this grid, the error is the spread of the replicates."
    return text


def level_variances(curves: Sequence[Convergence]) -> str:
    """Reads the levels of the first curve."""
    if not curves[0].varies:
        return NO_NOISE
    levels = curves[0].estimate.levels
    means = "The other lines are for a level's mean, which points and constructions improve."
    one = "The dotted line is for one sample"
    if len(levels) == 1:
        return f"{one}, on the only level that these settings have. {means}"
    if not (varying := [level for level in levels[1:] if level.variance > ROUNDING**2 * 1e4]):
        return f"{one}. Every sampled correction is zero, so only the first level varies. {means}"
    # A payoff can be constant on a single step, as the average strike's is.
    top = max(levels, key=lambda level: level.variance)
    if top is varying[-1]:
        return (
            f"{one}: it is largest on level {top.level}, so the corrections do not shrink. {means}"
        )
    drop = less_than(top.variance / varying[-1].variance, "variance")
    return (
        f"{one}: on level {varying[-1].level} it has {drop} on level {top.level}. The less it has, "
        f"the fewer costly paths that level needs. {means}"
    )


def regression_vectors(vectors: TransformVectors) -> str:
    if not vectors.fine.any():
        return "No normal moves the price here, so the vectors are zero."
    text = "Each entry says how much one normal moves the quantity that the option pays on."
    if len(vectors.coarse):
        return f"{text} The coarse path merges steps, and the level samples the difference."
    return f"{text} The coarsest level has no coarse path to subtract."


def transform_columns(vectors: TransformVectors) -> str:
    text = "QMC points are best in their first coordinates, which move the path along these."
    if not vectors.fine.any():
        return text
    return (
        f"{text} The more column 1 looks like the fine vector, the better: with "
        f"{CONSTRUCTIONS[vectors.construction].label} it holds {vectors.shares[0]:.1%} of that "
        "vector's squared length."
    )


def tricks(study: Tricks) -> str:
    used = [trick for trick in study.tricks if trick.applies]
    first, last = used[0], used[-1]
    if first.error <= ROUNDING * abs(first.value):
        return NO_NOISE
    text = "Each bar adds one trick to those above it."
    if last.error <= ROUNDING * abs(last.value):
        text += " In the end nothing random is left: the formulas give this price exactly."
    else:
        text += f" Together they leave {less_than(first.error / last.error, 'error')} Monte Carlo."
    if study.steps == 1:
        text += (
            " Asked for an accuracy, the library needs only one step for this contract: formulas "
            "cover the path on the way. So levels and rotations have nothing to work on."
        )
    if unused := [trick.name.lower() for trick in study.tricks if not trick.applies]:
        text += f" This contract has no use for: {', '.join(unused)}."
    return (
        f"{text} This has a budget of its own: {study.work:,} normals on "
        f"{counted(study.steps, 'step')}, with levels only where they pay."
    )


def history(quote: Estimate) -> str:
    levels, rounds = quote.levels, len(quote.history)
    if len(levels) == 1:
        where = f"one level of {counted(levels[0].steps, 'step')}"
    else:
        where = f"{len(levels)} levels, from {levels[0].steps:,} to {levels[-1].steps:,} steps"
    if quote.converged and rounds == 1:
        return f"The first small pilot was enough, on {where}. Ask for more digits to see it work."
    return f"Each round adds samples or a level. After {rounds} rounds it uses {where}."


def error_bars(study: ErrorBars) -> str:
    if not study.estimates.std() > ROUNDING * abs(study.truth):
        return NO_NOISE
    name = method_label(study.construction, study.points, multilevel=False)
    text = (
        f"Each dot is one replicate of {name}: {study.samples} points on "
        f"{counted(study.steps, 'step')}, randomised afresh. Replicates are independent, so their "
        "spread and Student's t give an interval."
    )
    if study.coverage(16) < 0.98:
        text += " They are skewed here, so a few of them cover less often than the 99% aimed at."
    if study.points == "random":
        return f"{text} Random points are independent too, so s / √N is right for one set of them."
    ratio = naive_excess(study)
    return (
        f"{text} The points within one set are not independent, so s / √N, from their standard "
        "deviation s, "
        + (
            f"makes one replicate's error {times_as(ratio, 'too large', 'too small')}."
            if ratio > 1.5
            else "is right only by luck: here even points do little better than random ones."
        )
    )


def naive_excess(study: ErrorBars) -> float:
    """s / sqrt(N) over the true standard deviation of one replicate."""
    return float(np.sqrt(np.mean(study.deviations**2) / study.samples) / study.estimates.std())


def error_bars_readout(study: ErrorBars, count: int) -> str:
    return (
        f"Replicates: {with_error(*study.interval(count))}, right in about "
        f"{study.coverage(count):.0%} of repeats. One set's s / √N: "
        f"± {two_digits(study.naive_errors[0])}, right in {study.naive_coverage:.0%}."
    )
