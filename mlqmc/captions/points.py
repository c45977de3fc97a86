"""Sentences that say what the studies of point sets found, computed from their numbers."""

from collections.abc import Sequence

from mlqmc.captions.numbers import counted, two_digits
from mlqmc.points import POINT_SETS
from mlqmc.studies.points import Discrepancy, PairErrors, PairGaps, Projection

# Two measured errors closer than this factor may differ by chance alone.
CLEARLY = 2
NEAR = 4  # the coordinates that count as the first few

RANDOMISATIONS = {
    "shift": "One random vector moves every point, and the square wraps round.",
    "digital-shift": "Random binary digits swap halves of the square, then quarters, and so on.",
    "scramble": "Each coordinate's digits are shuffled at random, which keeps its even spacing.",
}


def projection(study: Projection, *, normals: bool = False) -> str:
    if study.coordinates[0] == study.coordinates[1]:
        return "A coordinate against itself is the diagonal. Choose two different ones."
    if study.points == "random":
        how = "Independent points clump, and leave holes."
    elif study.randomize is None:
        how = "The pattern is fixed, so it gives an estimate but no error bar."
        if normals:
            how += " The first point, at the corner, would go to −∞ and is left out."
    else:
        how = f"{RANDOMISATIONS.get(study.randomize, '')} Each point is now "
        how += "exactly normal." if normals else "exactly uniform."
    return f"{how} {_gaps(study)}"


def filled(random: Projection, even: Projection) -> str:
    if even.coordinates[0] == even.coordinates[1]:
        return projection(even)
    name = POINT_SETS[even.points].label
    text = (
        f"Drag the slider. There are {even.boxes:,} boxes, and the shaded ones hold no point. "
        f"With as many points, random ones leave {random.empty:.0%} empty, and {name} points "
        f"{even.empty:.0%}."
    )
    if even.empty > even.empty_if_random:
        return f"{text} In this pair of coordinates, even points are less even than chance."
    return f"{text} Each new {name} point tends to land where the others have left a gap."


def filled_readout(studies: Sequence[Projection], count: int) -> str:
    empty = (
        f"{POINT_SETS[study.points].label} {int((study.occupancy(count) == 0).sum()):,}"
        for study in studies
    )
    return f"Empty boxes, of {studies[0].boxes:,}: {', '.join(empty)}."


def _gaps(study: Projection) -> str:
    return (
        f"Cut the unit square into {study.boxes:,} equal boxes, and {study.empty:.0%} hold no "
        f"point. Random points leave {study.empty_if_random:.0%} empty on average."
    )


def poorest(study: Projection) -> str:
    first, second = study.coordinates
    if study.points == "random":
        why = "It is the poorest by chance: for random points all pairs are alike."
    else:
        why = "Each is a fair uniform on its own, but together they leave gaps."
    return f"Coordinates {first} and {second} are the poorest pair here. {why} {_gaps(study)}"


def pair_gaps(study: PairGaps) -> str:
    dim = len(study.empty)
    text = f"Blue pairs are more even than random points ({study.empty_if_random:.0%} empty), "
    text += "and orange ones less."
    if dim < 2 * NEAR:
        return text
    return (
        f"{text} Pairs of the first {NEAR} coordinates leave {study.mean_empty(1, NEAR):.0%} of "
        f"the boxes empty on average, and pairs from {dim // 2 + 1} to {dim} leave "
        f"{study.mean_empty(dim // 2 + 1, dim):.0%}."
    )


def discrepancy(studies: Sequence[Discrepancy]) -> str:
    even = [study for study in studies if study.points != "random"]
    if not even:
        return "Lower is more even."
    gains = ", ".join(
        f"{two_digits(own.if_random[-1] / own.values[-1])} for {POINT_SETS[own.points].label}"
        for own in even
    )
    dim = even[0].dim
    return (
        f"Lower is more even. With {even[0].counts[-1]:,} points in {counted(dim, 'dimension')}, "
        f"the gain over random points is a factor of about {gains}."
    )


def pair_errors(study: PairErrors, count: int) -> str:
    """Compares the first pair with the last, at `count` points."""
    at = study.counts.index(count)
    first, last = study.errors[0][at], study.errors[-1][at]
    (a, b), (c, d) = study.pairs[0], study.pairs[-1]
    text = (
        f"With {count:,} points the error is {first:#.2g} from coordinates {a} and {b}, "
        f"{last:#.2g} from {c} and {d}, and {study.if_random[at]:#.2g} for Monte Carlo."
    )
    if last > CLEARLY * first:
        return f"{text} The first pair is about {two_digits(last / first)} times as accurate."
    return f"{text} The first pair has no clear lead here."
