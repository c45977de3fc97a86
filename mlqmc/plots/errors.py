"""Error against work."""

from collections.abc import Sequence

import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.studies import Convergence

GUIDES = ((0.5, "slope −½", "dash"), (1.0, "slope −1", "dot"))


def convergence(curves: Convergence | Sequence[Convergence]) -> go.Figure:
    """The error of one replicate against its work, on log scales, with a line for each method."""
    curves = [curves] if isinstance(curves, Convergence) else curves
    lines = [
        {
            **theme.method_style(curve.construction, curve.points),
            "x": curve.work,
            "y": theme.positive(curve.errors),
            "customdata": curve.samples,
            "hovertemplate": "N<sub>L</sub> = %{customdata:,}<br>work %{x:,}<br>error %{y:.2g}",
        }
        for curve in curves
    ]
    true_error = all(curve.grid_reference is not None for curve in curves)
    return theme.figure(
        "Convergence",
        [*lines, *_guides(curves)],
        x=theme.log_axis("Work of one replicate (normals drawn)"),
        y=theme.log_axis(
            "RMS sampling error (price units)" if true_error else "Replicates' spread (price units)"
        ),
    )


def _guides(curves: Sequence[Convergence]) -> list[theme.Style]:
    """Monte Carlo's rate from the worst curve's start, and the ideal rate from the best one's."""
    drawn = [c for c in curves if c.varies and len(c.work) > 1 and c.errors[0] > 0]
    if not drawn:
        return []
    drawn.sort(key=lambda curve: curve.errors[0])
    guides = []
    anchors = (drawn[-1], 1.6), (drawn[0], 1 / 1.6)
    for (rate, name, dash), (curve, offset) in zip(GUIDES, anchors, strict=True):
        first, last, start = curve.work[0], curve.work[-1], offset * curve.errors[0]
        guides.append(
            {
                "name": name,
                "x": [first, last],
                "y": [start, start * (first / last) ** rate],
                "mode": "lines",
                "line": {"color": theme.NEUTRAL, "dash": dash, "width": 1},
                "hoverinfo": "skip",
            }
        )
    return guides
