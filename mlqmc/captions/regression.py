"""Sentences on the regression transform. Each is computed from a study's own numbers."""

import math

from mlqmc.captions import price
from mlqmc.captions.numbers import less_than, two_digits
from mlqmc.engine.result import student_factor, with_error
from mlqmc.finance.options.formula import Formula
from mlqmc.studies.compare.ranking import Measured
from mlqmc.studies.regression.fits import Cloud, LinearFits, PayoffClouds, Share
from mlqmc.studies.regression.turning import TurnedPoints
from mlqmc.studies.regression.vectors import RegressionSteps, TransformVectors

# The shares of the first coordinate above which a cloud looks like a curve, and like a band.
CURVE, BAND = 0.98, 0.85
# The least difference between two shares that shows in a plot.
NOTICEABLE = 0.01

_ROUGH = " A few rare paths carry the variance here, so the share is only rough."
_NOTHING_VARIES = "Every sampled path gave the same value, so there is no variance to explain."


NOTHING_TO_TURN = (
    "This contract has one date and one normal, so there is nothing to turn. Add fixings."
)


def turning_gain(study: TurnedPoints) -> Measured:
    """Sobol's error with no rotation over that at the regression angle."""
    noise = student_factor(study.replicates) / math.sqrt(study.replicates - 1)
    return Measured(study.sobol_errors[0] / study.sobol_errors[study.aligned], math.exp(noise))


def turned(study: TurnedPoints) -> str:
    if not study.varies:
        return _NOTHING_VARIES
    text = (
        "Drag the angle. The payoff grows with the shading, and changes most along the vector. "
        "A cloud of random points looks the same at any angle, so Monte Carlo's error is flat. "
    )
    angle, gain = f"{study.regression_angle:.1f}°", turning_gain(study)
    if study.regression_angle < 1:
        return f"{text}The vector lies along the first axis already, so no turn is needed."
    if gain.low > 1:
        return (
            f"{text}Sobol points are most even along their first axis. Where that meets the "
            f"vector, at {angle}, they have {less_than(gain.value, 'error')} unturned. One "
            "reflection in the mirror takes the axis there too."
        )
    if gain.high < 1:
        return (
            f"{text}Here Sobol points do worse at the vector, {angle}, than unturned: the payoff "
            "depends on more than that direction, and turning mixes up the rest."
        )
    return (
        f"{text}Here Sobol's error has no clear dip at the vector, {angle}. It comes from "
        "elsewhere, such as the few far points in an unbounded tail, or a second direction."
    )


def turned_readout(study: TurnedPoints, stop: int) -> str:
    if not study.varies:
        return "No error at any angle."
    random, sobol = study.random_errors[stop], study.sobol_errors[stop]
    return (
        "At the regression vector. "
        * (stop == study.aligned)
        + f"Error: random {two_digits(random)}, Sobol {two_digits(sobol)}, "
        f"a ratio of {two_digits(random / sobol)}."
    )


def share_digits(share: Share | None) -> str:
    """A percentage, to the digits that its error supports."""
    if share is None:
        return "No variance"
    if share.rough:
        return f"≈ {share.value:.0%}"
    if share.error < 1e-6:
        return f"{share.value:.2%}"
    return f"{with_error(100 * share.value, 100 * share.error)}%"


def headline(clouds: PayoffClouds) -> list[tuple[str, str, str]]:
    """A label, a value and an explanation for each of the two shares."""
    explains = f"The share of the {clouds.integrand}'s variance that the first coordinate explains"
    return [
        ("X₁ explains, before", share_digits(clouds.before.first), f"{explains} with no U."),
        ("X₁ explains, after", share_digits(clouds.after.first), f"{explains} after U."),
    ]


def split(option: Formula) -> str:
    """A formula as the paper's g(h_1, ..., h_m)."""
    g, h = option.split
    if not h:
        return "This formula takes nothing from the path, so there is nothing to regress."
    parts = [f"g = `{g}`", *(f"h{k} = `{node}`" for k, node in enumerate(h, start=1))]
    return (
        "**The formula, split as the paper does:** "
        f"{', with '.join(parts[:2])}{''.join(f', {part}' for part in parts[2:])}. Each h gets a "
        "regression vector."
    )


def linear_parts(fits: LinearFits) -> list[tuple[str, str, str]]:
    linear = "The share of this inner function's variance that its linear fit captures."
    pairs = zip(fits.inner, fits.own, strict=True)
    return [(f"Linear part of the {name}", share_digits(share), linear) for name, share in pairs]


def cloud_before(clouds: PayoffClouds) -> str:
    if clouds.before.first is None:
        return _NOTHING_VARIES
    return (
        "Each dot is one random path. With no transform, $X_1$ moves only the first step, and "
        f"explains {share_digits(clouds.before.first)} of the {clouds.integrand}'s variance. The "
        "other coordinates make the vertical scatter." + _leading(clouds, clouds.before)
    )


def cloud_after(clouds: PayoffClouds) -> str:
    share = clouds.after.first
    if share is None:
        return _NOTHING_VARIES
    explains = f"$X_1$ explains {share_digits(share)} of the variance"
    if share.value > CURVE:
        text = (
            f"The dots lie on a curve: {explains}. The mean is the same, but the integral is all "
            "but one-dimensional, and QMC is at its best there."
        )
    elif share.value > BAND:
        text = (
            f"The cloud narrows to a band: {explains}, and the rest is left to later coordinates."
        )
    else:
        text = f"The cloud does not collapse: {explains}. " + (
            "A correction is the gap between two nearly equal payoffs, so what they share cancels."
            if clouds.integrand == "correction"
            else "Paths with the same $X_1$ still pay very different amounts."
        )
    return text + _leading(clouds, clouds.after)


def _leading(clouds: PayoffClouds, cloud: Cloud) -> str:
    caveat = _ROUGH if cloud.first and cloud.first.rough else ""
    if clouds.axes < 2:
        return caveat
    return (
        f" The shading shows $X_2$, and the first {clouds.axes} coordinates together explain "
        f"{share_digits(cloud.leading)}.{caveat}"
    )


def regression_vectors(vectors: TransformVectors) -> str:
    """`price.regression_vectors`, and how to read several inner functions or factors."""
    text = price.regression_vectors(vectors)
    if not vectors.fine.any():
        return text
    if len(vectors.inner) > 1:
        text += (
            f" Here there are {len(vectors.inner)} such quantities, the "
            f"{' and the '.join(vectors.inner)}, each with its own colour."
        )
    if vectors.factors > 1:
        text += f" A step takes {vectors.factors} normals, one for each factor, drawn side by side."
    return text


def linear_fits(fits: LinearFits) -> str:
    parts = ["The nearer to 100%, the more nearly linear $h$ is."]
    for name, row in zip(fits.inner, fits.shares, strict=True):
        known = [(vol, share) for vol, share in zip(fits.vols, row, strict=True) if share]
        if not known:
            parts.append(f"The {name} does not vary, so there is nothing to fit.")
            continue
        (low, first), (high, last) = known[0], known[-1]
        if min(share.value for _, share in known) > 1 - 1e-9:
            parts.append(f"The {name} is exactly linear in the normals.")
            continue
        middle, best = max(known, key=lambda pair: pair[1].value)
        peaks = all(best.value - end.value > NOTICEABLE + end.error for end in (first, last))
        peak = f", peaks at {share_digits(best)} at σ = {middle:.3g}," if peaks else ""
        parts.append(
            f"For the {name} the share is {share_digits(first)} at σ = {low:.3g}{peak} and is "
            f"{share_digits(last)} at σ = {high:.3g}."
        )
    if fits.several_vols:
        parts.append("Here σ is the model's largest volatility; the others keep in proportion.")
    if not fits.sampled:
        return " ".join([*parts, "These come from a closed form."])
    parts.append("These are sampled, for the vector in use, and the bars are 99% intervals.")
    if any(share.rough for row in fits.shares for share in row if share):
        parts.append("Where a few rare paths carry the variance, the true error may be larger.")
    return " ".join(parts)


def step_rows(study: RegressionSteps) -> list[dict[str, str]]:
    """The whole run of the algorithm, as a table."""
    return [
        {
            "Vector": f"{k}: {step.name}",
            "Goes to": "Skipped" if step.axis is None else f"Axis {step.axis + 1}",
            "New part": f"{100 * step.new:.3g}%",
        }
        for k, step in enumerate(study.steps, start=1)
    ]


def step(study: RegressionSteps, vector: int) -> str:
    """What the algorithm does with a vector, counted from 1."""
    own = study.steps[vector - 1]
    name = f"$a_{vector}$, the vector of the {own.name},"
    if own.length == 0:
        return f"{name} is zero, so it is **skipped**."
    if own.axis is None:
        return (
            f"{name} lies wholly on the axes that earlier vectors took. Nothing is new, so it is "
            "**skipped**, and the next free axis stays free."
        )
    if own.axis == 0:
        text = f"{name} finds no axis taken, so all of it is new."
    else:
        text = (
            f"{name} is first passed through the reflections so far. Its part on the axes already "
            f"taken is dropped, which leaves {100 * own.new:.3g}% of its length."
        )
    if own.reflects:
        return f"{text} One reflection turns that onto axis {own.axis + 1}."
    return f"{text} That lies along axis {own.axis + 1} already, and needs no reflection."


def reflection(study: RegressionSteps, vector: int) -> str:
    angle = math.degrees(study.steps[vector - 1].angle)
    return (
        f"The vector's new part and its axis are {angle:.0f}° apart. A mirror halfway between "
        "them, at right angles to $v$, swaps the two. Nothing outside this plane moves, and "
        "lengths are kept, so normals stay normals."
    )


def reflected_vector(study: RegressionSteps, vector: int) -> str:
    own = study.steps[vector - 1]
    largest = float((own.before**2).max())
    return (
        f"Before, the largest entry holds {largest:.1%} of the squared length. After, entry "
        f"{1 + (own.axis or 0)} holds all of it: that one coordinate of a point now moves the path "
        "in this whole direction."
    )


def householder_vectors(study: RegressionSteps) -> str:
    count, dim = sum(own.reflects for own in study.steps), study.vectors.fine.shape[1]
    if not count:
        return "No reflection is needed here, so $U$ leaves the normals as they are."
    cost = "one reflection costs" if count == 1 else f"{count} reflections cost"
    return (
        "These vectors are all that is stored of $U$. Each is its axis minus its target, scaled to "
        f"length 1. With $n$ = {dim:,} normals, {cost} about {4 * count * dim:,} operations a "
        f"path, and a full matrix {2 * dim**2:,}. The first grows like $n$, the second like $n^2$."
    )


def transform_columns(study: RegressionSteps) -> str:
    text = "Column $j$ is the direction in which $X_j$ moves the normals of a path."
    if not study.axes:
        return text
    if study.axes == 1:
        return f"{text} The first is the regression vector, scaled to length 1."
    return (
        f"{text} The first {study.axes} are the regression vectors, each less its part along those "
        "before it, and scaled to length 1."
    )
