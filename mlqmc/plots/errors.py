"""Error against work or time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc import checks
from mlqmc.plots import theme
from mlqmc.studies.price.convergence import Convergence, checked_curves

GUIDES = ((0.5, "slope −½", "dash"), (1.0, "slope −1", "dot"))
COSTS = {
    "work": ("Work of one replicate (normals drawn)", "work %{x:,}"),
    "time": ("Time of one replicate (seconds)", "time %{x:.2s}s"),
}
LEGEND_ROW = 24  # pixels


def convergence(
    curves: Convergence | Sequence[Convergence],
    *,
    against: str = "work",
    bands: bool = False,
    title: str = "Convergence",
) -> go.Figure:
    """The error of one replicate against its cost, on log scales, with a line for each method.

    Args:
        against: "work", or "time" for curves that were timed. Only work has guide slopes.
        bands: Shade each error's 99% interval, and give the slopes against work in the legend.
    """
    curves = checked_curves(curves)
    cost_title, cost_hover = COSTS[checks.choice("against", against, COSTS)]
    lines = [
        {
            **theme.method_style(curve.construction, curve.points, multilevel=curve.multilevel),
            "x": curve.work if against == "work" else curve.seconds,
            "y": theme.positive(curve.errors),
            "customdata": curve.samples,
            "hovertemplate": "N<sub>L</sub> = %{customdata:,}<br>"
            + cost_hover
            + "<br>error %{y:.2g}",
            "legendgroup": str(index),
        }
        for index, curve in enumerate(curves)
    ]
    shading = []
    for curve, line in zip(curves, lines, strict=True):
        if bands and curve.varies:
            shading.append(_band(curve, line))
        if bands and curve.rate is not None and against == "work":
            line["name"] += f" ({-curve.rate:.2f})".replace("-", "−")
    true_error = all(curve.grid_reference is not None for curve in curves)
    # A long legend must not squeeze the plot.
    height = 360 + LEGEND_ROW * max(0, len(curves) - 3)
    return theme.figure(
        title,
        [*shading, *lines, *(_guides(curves) if against == "work" else [])],
        x=theme.log_axis(cost_title),
        y=theme.log_axis("RMS error (price units)" if true_error else "Spread (price units)"),
        height=height,
        legend=theme.layout(title)["legend"] | {"traceorder": "normal"},
    )


def _band(curve: Convergence, line: theme.Style) -> theme.Style:
    errors, factors = np.array(curve.errors), np.array(curve.error_factors)
    shown = errors > 0
    x, low, high = np.array(line["x"])[shown], (errors / factors)[shown], (errors * factors)[shown]
    own = {"name": line["name"], "legendgroup": line["legendgroup"], "showlegend": False}
    return theme.band(x, low, high, line["line"]["color"]) | own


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
        ends = [start, start * (first / last) ** rate]
        guides.append(theme.guide(name, [first, last], ends, dash))
    return guides
