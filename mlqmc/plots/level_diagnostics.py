"""Giles's plots of the levels: moments, kurtosis and the consistency check."""

from collections.abc import Iterable, Sequence

import plotly.graph_objects as go

from mlqmc.engine.result import student_factor
from mlqmc.plots import theme
from mlqmc.studies.levels.diagnostics import LevelMoments, Rate
from mlqmc.studies.levels.survey import HIGH_KURTOSIS, LevelDiagnostics

Studies = LevelDiagnostics | Sequence[LevelDiagnostics]

VARIANCE = "Variance (price units²)"
PAYOFF = {
    "name": "Payoff",
    "line": {"color": theme.NEUTRAL},
    "marker": {"symbol": "square-open", "size": 8},
}
CORRECTION = {"name": "Correction", "line": {"color": theme.ACCENT}, "marker": {"size": 8}}


def correction_means(study: LevelDiagnostics) -> go.Figure:
    """The size of the mean of the payoff and of the correction, with the line that gives alpha."""
    corrections, factor = study.corrections, student_factor(study.replicates)
    sizes = [abs(c.term.mean) for c in corrections]
    errors = [factor * c.term.mean_error for c in corrections]
    # An interval that holds zero has no lower end on a log scale.
    below = [error if error < size else 0 for size, error in zip(sizes, errors, strict=True)]
    bars = {"array": errors, "arrayminus": below, "thickness": 1, "width": 3}
    lines = [
        _line(PAYOFF, study.levels, (abs(level.fine.mean) for level in study.levels)),
        _line({**CORRECTION, "error_y": bars}, corrections, sizes),
        *_fitted(study.alpha, "α"),
    ]
    return _figure("Mean on each level", lines, study, "|Mean| (price units)")


def correction_variances(study: LevelDiagnostics) -> go.Figure:
    """The variance of one payoff and of one correction, with the line that gives beta."""
    lines = [
        _line(PAYOFF, study.levels, (level.fine.variance for level in study.levels)),
        _line(CORRECTION, study.corrections, (c.term.variance for c in study.corrections)),
        *_fitted(study.beta, "β"),
    ]
    return _figure("Variance on each level", lines, study, VARIANCE)


def correction_kurtosis(study: LevelDiagnostics) -> go.Figure:
    """The kurtosis of the payoff and of the correction."""
    lines = [
        _line(PAYOFF, study.levels, (level.fine.kurtosis or 0 for level in study.levels)),
        _line(CORRECTION, study.corrections, (c.term.kurtosis or 0 for c in study.corrections)),
        _limit("Warning", HIGH_KURTOSIS, study),
    ]
    return _figure("Kurtosis", lines, study, "Kurtosis")


def consistency_check(study: LevelDiagnostics) -> go.Figure:
    """How far each correction is from the difference of two levels, as a share of the noise."""
    gaps = {**_line(CORRECTION, study.corrections, []), "y": study.consistency}
    return theme.figure(
        "Consistency check",
        [gaps, _limit("Limit", 1, study)],
        x=theme.count_axis("Level", len(study.levels)),
        y=theme.axis("Gap / three standard errors", rangemode="tozero"),
    )


def sample_variances(studies: Studies) -> go.Figure:
    """The variance of one sample of each term, as each method measured it."""
    return _by_method("Variance of one sample", studies, of_estimate=False)


def estimate_variances(studies: Studies) -> go.Figure:
    """The variance of each method's estimate of each term, on the axes of `sample_variances`."""
    return _by_method("Variance of a level's estimate", studies, of_estimate=True)


def _by_method(title: str, studies: Studies, of_estimate: bool) -> go.Figure:
    studies = [studies] if isinstance(studies, LevelDiagnostics) else studies
    lines, both = [], []
    for order, study in enumerate(studies):
        one = [level.term.variance for level in study.levels]
        mean = [level.term.estimate_variances[-1] for level in study.levels]
        style = theme.method_style(study.construction, study.points, multilevel=True)
        if not of_estimate:
            # The lines coincide, so each marker is smaller than the one under it.
            style["marker"]["size"] = 7 + 5 * (len(studies) - 1 - order)
        lines.append(_line(style, study.levels, mean if of_estimate else one))
        both += [value for value in one + mean if value]
    if both:
        # Unseen points give both figures one scale, so that the eye can compare them.
        ends = {"x": [studies[0].levels[0].level] * 2, "y": [min(both), max(both)]}
        unseen = {"mode": "markers", "opacity": 0, "showlegend": False, "hoverinfo": "skip"}
        lines.append(ends | unseen)
    return _figure(title, lines, studies[0], VARIANCE)


def _line(
    style: theme.Style, levels: Sequence[LevelMoments], values: Iterable[float]
) -> theme.Style:
    return {
        "mode": "lines+markers",
        **style,
        "x": [level.level for level in levels],
        "y": theme.positive(values),
        "customdata": [level.steps for level in levels],
        "hovertemplate": "level %{x}, %{customdata:,} steps<br>%{y:.3g}",
    }


def _fitted(rate: Rate | None, symbol: str) -> list[theme.Style]:
    if rate is None:
        return []
    return [
        {
            "name": f"Fit: {symbol} = {rate.value:.2f}",
            "x": rate.levels,
            "y": rate.fitted,
            "mode": "lines",
            "line": {"color": theme.ACCENT, "width": 12},
            "opacity": 0.3,
            "hoverinfo": "skip",
        }
    ]


def _limit(name: str, value: float, study: LevelDiagnostics) -> theme.Style:
    return theme.guide(name, [study.levels[0].level, study.levels[-1].level], [value, value])


def _figure(title: str, lines: list[theme.Style], study: LevelDiagnostics, y: str) -> go.Figure:
    levels = theme.count_axis("Level", len(study.levels))
    return theme.figure(title, lines, x=levels, y=theme.log_axis(y))
