"""Sentences and table rows that state what the studies of the constructions found."""

from collections.abc import Sequence

import numpy as np

from mlqmc.captions.numbers import counted, two_digits
from mlqmc.engine.result import with_error
from mlqmc.finance.options.base import Option
from mlqmc.studies.constructions.dimension import EffectiveDimension
from mlqmc.studies.constructions.paths import PathConstruction, PayoffDimension
from mlqmc.studies.constructions.timing import TransformCost
from mlqmc.transforms import CONSTRUCTIONS

# The animation opens on this many normals, and the sentences speak of as many.
FEW = 4


def label(construction: str | None) -> str:
    return "Full matrix" if construction is None else CONSTRUCTIONS[construction].label


def grid(option: Option, path: PathConstruction) -> str:
    steps, dim, dates = len(path.times) - 1, len(path.normals), option.dates()
    if dim == 1:
        return (
            "This path has one step and one normal, so there is nothing to rotate and all "
            "constructions agree. Raise the steps, or choose an option with more dates."
        )
    text = f"The path has {counted(steps, 'step')} and takes {dim} normals."
    if dates is not None and len(dates) > steps:
        text += f" It is a coarser level of this option, which has {len(dates):,} dates."
    return text


def growth(paths: Sequence[PathConstruction]) -> str:
    if not any(np.ptp(path.prices, axis=0).any() for path in paths):
        return (
            "With no volatility the normals do not move the price, so the slider changes nothing."
        )
    aim = " Regression aims at the payoff, not the shape, so its paths meet late."
    return (
        "Drag the slider. The coloured path uses only the first normals, and the "
        "grey one all of them. Each U makes another path of the same normals, but all have the "
        "same law." + any(path.construction == "regression" for path in paths) * aim
    )


def growth_readout(paths: Sequence[PathConstruction], count: int) -> str:
    shares = (f"{label(p.construction)} {p.explained[count - 1] * (count > 0):.0%}" for p in paths)
    return f"Share of the path's variance so far: {', '.join(shares)}."


def basis(paths: Sequence[PathConstruction]) -> str:
    text = (
        "A Brownian path is the sum of shapes like these, each times its own normal. Large early "
        "shapes and small late ones mean that a few normals do most of the work."
    )
    if len(paths[0].normals) >= len(paths[0].times):
        text += " This model has several factors: each shape is drawn in the one it moves most."
    return text


def path_variance(paths: Sequence[PathConstruction]) -> str:
    few = min(FEW, max(1, len(paths[0].normals) - 1))
    shares = {label(path.construction): path.explained[few - 1] for path in paths}
    listed = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    first = "first normal explains" if few == 1 else f"first {few} normals explain"
    return f"Higher is better. What the {first} of the Brownian path, exactly: {listed}."


def no_dimension(results: Sequence[PayoffDimension]) -> str:
    """Why there are no effective dimensions to show, or nothing if there are."""
    if all(result.dimension.resolved for result in results):
        return ""
    if not any(result.dimension.variance for result in results):
        return "The payoff was the same on every path, so it has no variance to explain."
    return (
        "A few rare paths carry the payoff's variance, so its effective dimensions cannot be "
        "measured from these samples. Raise the samples, or make the payoff less extreme."
    )


def mean_dimension(dimension: EffectiveDimension) -> str:
    return with_error(dimension.mean, dimension.mean_error)


def lowest_mean_dimension(results: Sequence[PayoffDimension]) -> str:
    meaning = "The mean dimension counts how many normals act together in the payoff, on average."
    best, *others = sorted(results, key=lambda result: result.dimension.mean)
    if not others:
        return f"{meaning} Evenly spread points do best when it is near 1."
    tied = [
        label(other.construction)
        for other in others
        if other.dimension.mean - best.dimension.mean
        <= np.hypot(other.dimension.mean_error, best.dimension.mean_error) + 1e-12
    ]
    ending = f", though within the noise of {', '.join(tied)}." if tied else "."
    return (
        f"{meaning} Evenly spread points do best when it is near 1. Here it is lowest for "
        f"**{label(best.construction)}**{ending}"
    )


def payoff_variance(results: Sequence[PayoffDimension]) -> str:
    best = max(results, key=lambda result: result.dimension.explained[0])
    simplest = min(results, key=lambda result: result.dimension.mean)
    text = (
        "The error depends on the payoff's curve, not the path's. The first normal alone explains "
        f"{_percent(best.dimension, 1)} under {label(best.construction)}. A curve reaches 99% at "
        "its truncation dimension. Bands are 99% intervals."
    )
    if simplest.dimension.explained[0] < best.dimension.explained[0] / 2:
        text += (
            f" Yet {label(simplest.construction)} has the lowest mean dimension: it needs many "
            "normals, but fewer of them act together, and that also suits evenly spread points."
        )
    return text


def dimension_rows(results: Sequence[PayoffDimension]) -> list[dict[str, str]]:
    return [
        {
            "Construction": label(result.construction),
            "Mean dimension": mean_dimension(result.dimension),
            "Truncation dimension": _truncation(result.dimension),
            "Explained by normal 1": _percent(result.dimension, 1),
            f"By the first {FEW}": _percent(result.dimension, FEW),
        }
        for result in results
    ]


def cost(costs: Sequence[TransformCost]) -> str:
    by_steps = [{timing.steps: timing for timing in cost.timings} for cost in costs]
    steps = max(set.intersection(*map(set, by_steps)))
    at = {label(c.construction): timed[steps] for c, timed in zip(costs, by_steps, strict=True)}
    listed = ", ".join(f"{name} {two_digits(1e9 * t.seconds)}" for name, t in at.items())
    at.pop(label(None), None)
    slowest = max(at, key=lambda name: at[name].set_up)
    text = (
        "A flat line is a cost in proportion to n, and a full matrix climbs because it costs n². "
        f"Nanoseconds a step at {steps:,} steps: {listed}. Set-up, paid once a level, is longest "
        f"there for {slowest}: {two_digits(1e3 * at[slowest].set_up)} ms. Bars span the repeats."
    )
    return text + "".join(
        f" {label(c.construction)} stops early: {c.refusal}." for c in costs if c.refusal
    )


def _percent(dimension: EffectiveDimension, count: int) -> str:
    k = min(count, len(dimension.explained)) - 1
    share, error = dimension.explained[k], dimension.explained_error[k]
    return "100%" if 1 - share + error < 1e-8 else f"{with_error(100 * share, 100 * error)}%"


def _truncation(dimension: EffectiveDimension) -> str:
    low, high = dimension.truncation_range
    return f"{dimension.truncation}" + (f" ({low} to {high})" if low < high else "")
