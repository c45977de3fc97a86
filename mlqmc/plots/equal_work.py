"""The ranking of a contract's methods at equal work."""

import plotly.graph_objects as go

from mlqmc.captions.compare import interval
from mlqmc.captions.numbers import two_digits
from mlqmc.plots import theme
from mlqmc.studies.compare.verdict import Verdict
from mlqmc.studies.labels import ONE_LEVEL

ROW, LETTER = 21, 5.6  # pixels


def verdict(study: Verdict) -> go.Figure:
    """Monte Carlo's variance over each method's, with 99% intervals. The leaders are in bold."""
    gains, leaders = study.gains, study.leaders
    looks = [
        theme.method_style(e.construction, e.points, multilevel=e.allocation != ONE_LEVEL)["marker"]
        for e in gains
    ]
    rows, measured = list(range(len(gains))), list(gains.values())
    marks = {
        "name": "Gain",
        "x": [gain.value for gain in measured],
        "y": rows,
        "mode": "markers",
        "marker": {key: [look[key] for look in looks] for key in ("color", "symbol")}
        | {"size": 10, "line": {"width": 2, "color": [look["color"] for look in looks]}},
        "error_x": {
            "array": [gain.high - gain.value for gain in measured],
            "arrayminus": [gain.value - gain.low for gain in measured],
            "color": theme.NEUTRAL,
            "thickness": 1,
            "width": 0,
        },
        "customdata": [f"{entry.label}: {interval(gain)}" for entry, gain in gains.items()],
        "hovertemplate": "%{customdata}<extra></extra>",
    }
    digits = {
        "name": "Upper end",
        "x": [gain.high for gain in measured],
        "y": rows,
        "mode": "text",
        "text": [f"   {two_digits(gain.value)}×" for gain in measured],
        "textposition": "middle right",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    ends = [end for gain in measured for end in (gain.low, gain.high)]
    layout: theme.Style = theme.layout(
        "Ranking at equal work", height=85 + ROW * len(rows), bottom=45
    ) | {
        "xaxis": theme.log_span("Times less variance", ends or [1.0], showgrid=True),
        "yaxis": {
            "tickvals": rows,
            "ticktext": [f"<b>{e.label}</b>" if e in leaders else e.label for e in gains],
            "tickfont": {"size": 11},
            "range": [len(rows) - 0.4, -0.6],
            "zeroline": False,
        },
        "showlegend": False,
    }
    layout["margin"] |= {"l": 10 + LETTER * max((len(e.label) for e in gains), default=0), "r": 45}
    return theme.assemble([marks, digits], theme.unfitted(layout))
