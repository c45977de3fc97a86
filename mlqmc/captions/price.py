"""Sentences that say what a study found. Each is computed from the study's own numbers."""

from collections.abc import Sequence

from mlqmc.engine.result import CONFIDENCE, Estimate
from mlqmc.studies.labels import method_label
from mlqmc.studies.price.convergence import ROUNDING, Convergence
from mlqmc.studies.price.grid_bias import GridBias
from mlqmc.studies.price.tricks import Tricks
from mlqmc.studies.regression.vectors import TransformVectors
from mlqmc.transforms import CONSTRUCTIONS

# What a reference price is good to.
REFERENCE_ACCURACY = 1e-8

NO_NOISE = "Every sampled path paid the same, so there is no spread to compare."


def reference_digits(price: float | None) -> str:
    return "None" if price is None else f"{price:.7f}" if price < 1000 else f"{price:.10g}"


def difference_digits(difference: float | None) -> str:
    """A distance from a reference price, with its sign."""
    if difference is None:
        return "Unknown"
    if abs(difference) < REFERENCE_ACCURACY:
        return "0"
    return f"{difference:+,.0f}" if abs(difference) >= 10 else f"{difference:+#.2g}"


def error_split(curve: Convergence, grid: GridBias) -> str:
    """Where the distance between an estimate and the reference price comes from."""
    miss, error = curve.sampling_error, curve.estimate.error
    if miss is None or grid.bias is None:
        return (
            "There is no reference price for these settings, so the true error is unknown. "
            "The interval covers sampling only, and leaves out any bias of the grid."
        )
    if abs(miss) <= error + REFERENCE_ACCURACY * max(1.0, abs(curve.estimate.value)):
        sampling = f"The sampling error lies inside the {CONFIDENCE:.0%} interval."
    else:
        sampling = (
            f"The sampling error lies outside the {CONFIDENCE:.0%} interval. That is rare unless "
            "few paths pay anything, and then more samples help."
        )
    grid_name = f"The {grid.steps:,}-step grid"
    if abs(grid.bias) < REFERENCE_ACCURACY:
        return f"{sampling} {grid_name} adds no bias."
    if abs(grid.bias) > error:
        return f"{sampling} {grid_name} adds a bias beyond that interval: more levels shrink it."
    return f"{sampling} {grid_name} adds a bias no larger than that interval."


def convergence(curves: Sequence[Convergence]) -> str:
    """Compares the first curve with the last, at the same work."""
    ours, baseline = curves[0], curves[-1]
    if not all(curve.varies for curve in curves):
        return NO_NOISE
    text = "Lower is better, and steeper gains more from extra work."
    if ours is not baseline:
        gain = baseline.errors[-1] / ours.errors[-1]
        text += (
            f" At the right-hand end, {_name(ours)} has {times_as(gain, 'less', 'more')} "
            f"error than {_name(baseline)}."
        )
    if ours.rate is not None:
        slope = f"{-ours.rate:.2f}".replace("-", "−")
        text += f" The fitted slope of {_name(ours)} is {slope}."
    return text


def level_variances(curves: Sequence[Convergence]) -> str:
    """Reads the levels of the first curve."""
    if not curves[0].varies:
        return NO_NOISE
    levels = curves[0].estimate.levels
    transform = "Points and constructions change only the variance of a level's mean."
    if len(levels) == 1 or min(levels[0].variance, levels[-1].variance) == 0:
        return transform
    drop = levels[0].variance / levels[-1].variance
    return (
        f"One sample has {times_as(drop, 'less', 'more')} variance on level {levels[-1].level} "
        f"than on level {levels[0].level}. The less it has, the fewer costly paths that level "
        f"needs. {transform}"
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
    text = "Each bar adds one trick to those above it, and shorter is better."
    if last.error <= ROUNDING * abs(last.value):
        text += " In the end nothing random is left: the formulas give this price exactly."
    else:
        text += f" Together they leave {times_as(first.error / last.error, 'less', 'more')} error."
    if unused := [trick.name.lower() for trick in study.tricks if not trick.applies]:
        text += f" This contract has no use for: {', '.join(unused)}."
    return f"{text} Each error comes from {study.replicates} replicates, so small gaps are noise."


def history(quote: Estimate) -> str:
    levels, rounds = quote.levels, len(quote.history)
    if len(levels) == 1:
        where = f"one level of {levels[0].steps:,} step{'s' * (levels[0].steps > 1)}"
    else:
        where = f"{len(levels)} levels, from {levels[0].steps:,} to {levels[-1].steps:,} steps"
    if quote.converged and rounds == 1:
        return f"The first small pilot was enough, on {where}. Ask for more digits to see it work."
    return f"Each round adds samples or a level. After {rounds} rounds it uses {where}."


def _name(curve: Convergence) -> str:
    return method_label(curve.construction, curve.points)


def two_digits(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def times_as(factor: float, if_above_one: str, if_below_one: str) -> str:
    digits = two_digits(max(factor, 1 / factor))
    return f"{digits} times {if_above_one if factor >= 1 else if_below_one}"
