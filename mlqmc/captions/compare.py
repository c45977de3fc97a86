"""Sentences that say what a comparison found. Each is computed from its numbers."""

from collections.abc import Sequence

from mlqmc.captions.numbers import counted, less_than, listed, times_as, two_digits
from mlqmc.captions.price import NO_NOISE, REFERENCE_ACCURACY
from mlqmc.studies.compare.ranking import Measured
from mlqmc.studies.compare.verdict import MONTE_CARLO, Entry, Verdict
from mlqmc.studies.compare.winners import ConstructionMap
from mlqmc.studies.labels import BEST, DOUBLING, ONE_LEVEL, sampling_label
from mlqmc.studies.price.convergence import Convergence
from mlqmc.transforms import CONSTRUCTIONS

FIRST_LOOK = "This is a first look, from part of the work. The full answer will take its place."


def interval(measured: Measured) -> str:
    return f"{two_digits(measured.low)} to {two_digits(measured.high)}"


def winner(study: Verdict) -> str:
    """Who is first, and whether the replicates can tell."""
    if not (gains := study.gains):
        return (
            "Every path that Monte Carlo sampled paid the same, so there is no variance to rank by."
        )
    (first, *tied), ranked = study.leaders, list(gains)
    text = f"**{first.label}** is first"
    if first is not study.entries[0]:
        gain = gains[first].value
        text += f", with {less_than(gain, 'variance')} Monte Carlo"
        text += f", which is {two_digits(gain**0.5)} times less error" * (gain > 2)
    if len(ranked) == 1:
        text = "There is no other method to rank."
    elif tied:
        others = tied[0].label if len(tied) == 1 else f"the {len(tied)} others in bold"
        text += f". With {study.replicates:,} replicates it cannot be told from {others}."
    else:
        lead = gains[first].value / gains[ranked[1]].value
        text += f". Its lead over the next, a factor of {two_digits(lead)}, is beyond the noise."
    if unranked := [entry.label for entry in study.entries if entry.variance is None]:
        text += f" No spread was seen, and so no rank given, for {'; '.join(unranked)}."
    return text


def budget(study: Verdict) -> str:
    return (
        f"{study.work:,} normals for the price on {counted(study.steps, 'step')}, measured by "
        f"{study.replicates:,} replicates"
    )


def ways(study: Verdict) -> str:
    """What the rows spend, and how."""
    if all(entry.allocation == ONE_LEVEL for entry in study.entries):
        return f"Each method spends {budget(study)}, all on that one level."
    return (
        f"Each method spends {budget(study)}: on that grid alone, by the paper's doubling of the "
        "samples on each coarser level, or by the best allocation, which may leave out the "
        "coarsest levels."
    )


def levels_gain(study: Verdict, construction: str, points: str, way: str) -> Measured | None:
    """The variance on one level over that with levels."""
    alone, summed = (study.entry(construction, points, name) for name in (ONE_LEVEL, way))
    if alone and summed and alone.variance and summed.variance:
        return alone.variance / summed.variance
    return None


def levels(study: Verdict, construction: str, points: str, *, alone: bool = False) -> str:
    """Whether levels help this method, and unless `alone`, random points. All pages quote this."""
    run = study.entry(construction, points, DOUBLING)
    if run is None:
        return ""
    if _needs_one_step(run):
        return (
            "Every sampled correction is zero: the first level is already exact for this payoff. "
            f"Levels only seem to win because one level must take all {study.steps:,} steps here. "
            "With the finest level at 0, it does as well."
        )
    parts = []
    for sampling in dict.fromkeys([(run.construction, points), MONTE_CARLO][: 2 - alone]):
        doubling, best = (levels_gain(study, *sampling, way) for way in (DOUBLING, BEST))
        if doubling and best:
            name = sampling_label(*sampling).replace("Random", "random")
            parts.append(
                f"For {name}, levels give {_effect(doubling)} by the paper's doubling, and "
                f"{_effect(best)} by the best allocation."
            )
    return " ".join(parts) or "Some runs had no spread, so the effect of levels is not known."


def _effect(gain: Measured) -> str:
    if not gain.differs_from(Measured(1, 1)):
        return "no clear change"
    return f"{times_as(gain.value, 'less', 'more')} variance"


def _needs_one_step(run: Entry) -> bool:
    first, *corrections = run.levels
    return bool(first.variance) and not any(level.variance for level in corrections)


def verdict_rows(study: Verdict) -> list[dict[str, str]]:
    return [
        {
            "Method": entry.label,
            "Error": f"{entry.variance.value**0.5:.1e}",
            "Times less variance": two_digits(gain.value),
            "99% interval": interval(gain) if gain.factor > 1 else "",
            "First level": str(entry.levels[0].level),
            "Samples by level": ", ".join(str(level.samples) for level in entry.levels),
        }
        for entry, gain in study.gains.items()
        if entry.variance
    ]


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
            f" {best.label} ends lowest, with a slope of {slope(best)} against "
            "work. In theory Monte Carlo has −½, and QMC at its best nears −1."
        )
    if against == "time":
        text += (
            " Time, unlike the ranking's count of normals, includes the rotation and its set-up, "
            "and varies from run to run. A line that starts steeply is mostly set-up."
        )
    if any(curve.grid_reference is None for curve in curves):
        text += " There is no reference price here, so the error is the spread of the replicates."
    if any(map(_misses_rare_paths, curves)):
        text += (
            " Some estimates miss the reference price by far more than their spread: rare paths "
            "carry this price, and no comparison can be trusted until they are sampled."
        )
    return text


def construction_map(study: ConstructionMap) -> str:
    contests = [option for option in study.options if option.gains]
    if not contests:
        return NO_NOISE
    text = "Bold numbers are the best in their column, or within the noise of it."
    if study.unbeaten:
        names = listed([CONSTRUCTIONS[name].label for name in study.unbeaten], "or")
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


def _misses_rare_paths(curve: Convergence) -> bool:
    # Twice the 99% interval, so that chance does not raise the alarm among many curves.
    allowed = 2 * curve.estimate.error + REFERENCE_ACCURACY * max(1.0, abs(curve.estimate.value))
    return abs(curve.sampling_error or 0.0) > allowed
