"""Sentences that say what a comparison found. Each is computed from its numbers."""

from collections.abc import Sequence

from mlqmc.captions.price import NO_NOISE, REFERENCE_ACCURACY, times_as, two_digits
from mlqmc.studies.compare.ranking import Measured, Ranking, variance
from mlqmc.studies.compare.winners import ConstructionMap
from mlqmc.studies.price.convergence import Convergence, curve_label
from mlqmc.transforms import CONSTRUCTIONS


def interval(measured: Measured) -> str:
    return f"{two_digits(measured.low)} to {two_digits(measured.high)}"


def speed_up(measured: Measured) -> str:
    digits = f"{two_digits(measured.value)}×"
    return f"{digits} ({interval(measured)})" if measured.factor > 1 else digits


def verdict(result: Ranking) -> str:
    """What to call the method in first place."""
    tied = len(result.places) > 1 and result.places[1].tied
    return "Fastest, but within the noise of the next" if tied else "Fastest method"


def levels_to_blame(result: Ranking) -> str:
    """A hint for when plain Monte Carlo, which has one level, beats methods that have many."""
    first, *others = result.places
    if first.label != result.baseline or not any(place.curve.multilevel for place in others):
        return ""
    return (
        "Plain Monte Carlo uses one level, and the other methods many. Switch on **One level "
        "only** to see whether the levels hold them back on this option."
    )


def slope(curve: Convergence) -> str:
    """The fitted slope of error against work, with its 99% interval."""
    if curve.rate is None:
        return "None"
    return f"{-curve.rate:.2f} ± {curve.rate_error:.2f}".replace("-", "−")


def errors(curves: Sequence[Convergence], against: str = "work") -> str:
    varied = [curve for curve in curves if curve.varies]
    if not varied:
        return NO_NOISE
    text = "Lower is better, and each band is a 99% interval."
    best = min(varied, key=lambda curve: curve.errors[-1])
    if best.rate is None:
        text += " A slope needs three budgets with a spread: raise the samples."
    else:
        text += (
            f" {curve_label(best, curves)} ends lowest, with a slope of {slope(best)} against "
            "work. In theory Monte Carlo has −½, and QMC at its best nears −1."
        )
    if against == "time":
        text += " A line that starts steeply is spending most of its time on set-up."
    if any(curve.grid_reference is None for curve in curves):
        text += " There is no reference price here, so the error is the spread of the replicates."
    if any(map(_misses_rare_paths, curves)):
        text += (
            " Some estimates miss the reference price by far more than their spread: rare paths "
            "carry this price, and no comparison can be trusted until they are sampled."
        )
    return text


def ranking(result: Ranking) -> str:
    if not result.places:
        return (
            f"The replicates of {result.baseline} all came out the same, so there is no variance "
            "to rank by."
        )
    first, *rest = result.places
    if not rest:
        text = "There is no other method to rank."
    elif rest[0].tied:
        text = (
            f"{first.label} comes first, but its lead over {rest[0].label} is within the noise. "
            "More replicates may separate them."
        )
    else:
        lead = times_as(first.speed_up.value / rest[0].speed_up.value, "as fast", "as slow")
        text = f"{first.label} is clearly first: {lead} as {rest[0].label}."
    if any(place.tied for place in rest):
        text += " The sign ≈ marks a method that is within the noise of the one above it."
    if result.unranked:
        text += f" No spread was seen, and so no rank given, for {_listed(result.unranked)}."
    return f"{text} Times are measured on this computer, and vary a little."


def ranking_rows(result: Ranking) -> list[dict[str, str]]:
    return [
        {
            "Method": place.label,
            "Error": f"{place.curve.errors[-1]:.1e}",
            "Time (ms)": two_digits(1e3 * place.curve.seconds[-1]),
            "Slope": slope(place.curve),
            "Speed-up": two_digits(place.speed_up.value),
            "99% interval": interval(place.speed_up) if place.speed_up.factor > 1 else "",
            "Gap to the row above": "Within the noise" if place.tied else "Clear" if row else "",
        }
        for row, place in enumerate(result.places)
    ]


def construction_map(study: ConstructionMap) -> str:
    contests = [option for option in study.options if option.gains]
    if not contests:
        return NO_NOISE
    text = "Bold numbers are the best in their column, or within the noise of it."
    if study.unbeaten:
        names = _listed([CONSTRUCTIONS[name].label for name in study.unbeaten])
        text += f" On these options nothing clearly beats {names}."
    else:
        # The construction that leads most often makes the strongest case.
        favourite = max(study.constructions, key=lambda n: sum(n in o.leaders for o in contests))
        lost = [option for option in contests if favourite not in option.leaders]
        text += (
            f" No construction wins everywhere. {CONSTRUCTIONS[favourite].label} is among the "
            f"best on {len(contests) - len(lost)} of {len(contests)} options, but on the "
            f"{lost[0].label} it loses to {CONSTRUCTIONS[lost[0].leaders[0]].label}."
        )
    if any(len(option.gains) < len(study.constructions) for option in study.options):
        text += " A cell is empty where the replicates all came out the same."
    return text


def levels(pairs: Sequence[tuple[Convergence, Convergence]]) -> str:
    """Each pair is one method on a single level, and then on many."""
    sentences = []
    for single, multi in pairs:
        if not (single.varies and multi.varies):
            continue
        # Powers of two keep the points balanced, so the work of the two is only nearly equal.
        gain = variance(single) / variance(multi) * Measured(single.work[-1] / multi.work[-1], 1)
        name = curve_label(multi, [multi])
        if not gain.differs_from(Measured(1, 1)):
            sentences.append(f"For {name}, the effect of levels is within the noise.")
        else:
            verdict, change = (
                "help" if gain.value > 1 else "hurt",
                times_as(gain.value, "less", "more"),
            )
            sentences.append(f"For {name}, levels {verdict}: variance times work is {change}.")
    if not sentences:
        return "The replicates of some runs all came out the same, so there is nothing to compare."
    return " ".join(["Open markers use one level, and filled ones many.", *sentences])


def _listed(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _misses_rare_paths(curve: Convergence) -> bool:
    # Twice the 99% interval, so that chance does not raise the alarm among many curves.
    allowed = 2 * curve.estimate.error + REFERENCE_ACCURACY * max(1.0, abs(curve.estimate.value))
    return abs(curve.sampling_error or 0.0) > allowed
