"""Pricing to a tolerance: what each trick buys, and the rounds of a run."""

import plotly.graph_objects as go

from mlqmc.captions.numbers import ABOUT_EQUAL, two_digits
from mlqmc.engine.result import Estimate
from mlqmc.plots import theme
from mlqmc.studies import Tricks
from mlqmc.studies.labels import method_label
from mlqmc.studies.price.convergence import ROUNDING

ACTIONS = {
    "pilot": "pilot",
    "samples": "more samples",
    "finer": "a finer level",
    "coarser": "a coarser level",
    "reference": "the reference price",
}
_HUNDREDS = [100.0**power for power in range(-8, 9)]


def tricks(study: Tricks) -> go.Figure:
    """The error of one replicate at equal work, with a bar for each added trick."""
    used = [trick for trick in study.tricks if trick.applies]
    errors = [trick.error if trick.error > ROUNDING * abs(trick.value) else None for trick in used]
    plain = method_label("forward", "random", multilevel=False)
    gains = [
        _change(before / after) if before and after else ""
        for before, after in zip([None, *errors], errors, strict=False)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Error",
        "x": errors,
        "y": [
            (f"+ {trick.name}" if k else plain) + " (exact)" * (error is None)
            for k, (trick, error) in enumerate(zip(used, errors, strict=True))
        ],
        "text": gains,
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [theme.NEUTRAL] + [theme.ACCENT] * (len(used) - 1)},
        "hovertemplate": "%{y}: error %{x:.2g}<extra></extra>",
    }
    return theme.figure(
        "What each trick buys",
        [bars],
        x=theme.log_axis(
            "Error at equal work (price units)",
            tickvals=_HUNDREDS,
            tickformat="~g",
            automargin=False,
        ),
        y=theme.axis("", autorange="reversed", automargin=False),
        showlegend=False,
        height=280,
        margin={"l": 100 + 35 * (None in errors), "r": 60, "t": 35, "b": 45},
    )


def _change(gain: float) -> str:
    factor = max(gain, 1 / gain)
    return (
        "no change"
        if factor < ABOUT_EQUAL
        else f"{two_digits(factor)}× {'less' if gain > 1 else 'more'}"
    )


def history(quote: Estimate, tol: float | None = None) -> go.Figure:
    """The error bound of `mlqmc.price` after each of its rounds, above the tolerance if given."""
    rounds = list(range(1, len(quote.history) + 1))
    series = {
        "Error bound": ([step.error for step in quote.history], theme.ACCENT, "circle"),
        "Its bias part": ([step.bias for step in quote.history], theme.NEUTRAL, "square"),
    }
    lines: list[theme.Style] = [
        {
            "name": name,
            "x": rounds,
            "y": theme.positive(values),
            "mode": "lines+markers",
            "marker": {"color": colour, "symbol": symbol, "size": 9},
            "customdata": [ACTIONS[step.action] for step in quote.history],
            "hovertemplate": "after %{customdata}: %{y:.2g}",
        }
        for name, (values, colour, symbol) in series.items()
        if any(values)
    ]
    if tol:
        lines.append(theme.guide("Tolerance", [0.5, len(rounds) + 0.5], [tol, tol]))
    return theme.figure(
        "The way to the tolerance",
        lines,
        x=theme.count_axis("Round", len(rounds)),
        y=theme.log_axis("Error (price units)"),
    )
