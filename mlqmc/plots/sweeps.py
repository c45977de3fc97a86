"""A sweep as a curve or a heat map."""

import numpy as np
import plotly.graph_objects as go

from mlqmc import checks
from mlqmc.engine.result import with_error
from mlqmc.plots import theme
from mlqmc.studies.what_if.quantities import QUANTITIES
from mlqmc.studies.what_if.sweeps import Sweep

NOW = "Current setting"


def sweep_curve(sweep: Sweep) -> go.Figure:
    """A sweep of one parameter, with its 99% band."""
    checks.whole("the number of parameters", len(sweep.axes), 1, 1, note="sweep_map takes two")
    (axis,), name = sweep.axes, QUANTITIES[sweep.quantity].label
    order = np.argsort(axis.values)
    x, values, errors = np.array(axis.values)[order], sweep.values[order], sweep.errors[order]
    band = theme.band(x, values - errors, values + errors, theme.ACCENT, 0.3) | {"name": "99% band"}
    line = {
        "name": name,
        "x": x.tolist(),
        "y": values.tolist(),
        "text": list(map(with_error, values, errors)),
        "mode": "lines" if len(x) > 15 else "lines+markers",
        "line": {"color": theme.ACCENT, "width": 2.5},
        "hovertemplate": f"{axis.label} %{{x:.5~g}}<br>{name} %{{text}}<extra></extra>",
    }
    figure = theme.figure(
        f"{name} along one parameter", [band, line], x=theme.axis(axis.label), y=theme.axis(name)
    )
    if x[0] <= axis.current <= x[-1]:
        dotted = {"color": theme.NEUTRAL, "dash": "dot", "width": 1.5}
        figure.add_vline(axis.current, line=dotted, name=NOW, showlegend=True)
    return figure.update_layout(hovermode="x", legend_traceorder="normal")


def sweep_map(sweep: Sweep) -> go.Figure:
    """A sweep of two parameters, the first along the bottom."""
    checks.whole("the number of parameters", len(sweep.axes), 2, 2, note="sweep_curve takes one")
    (across, up), name = sweep.axes, QUANTITIES[sweep.quantity].label
    columns, rows = np.argsort(across.values), np.argsort(up.values)
    values, errors = (grid[np.ix_(columns, rows)].T for grid in (sweep.values, sweep.errors))
    place = f"{across.label} %{{x:.5~g}}<br>{up.label} %{{y:.5~g}}"
    traces: list[theme.Style] = [
        {
            "type": "heatmap",
            "name": name,
            "x": sorted(across.values),
            "y": sorted(up.values),
            "z": values.tolist(),
            "text": [list(map(with_error, *row)) for row in zip(values, errors, strict=True)],
            "colorscale": "Viridis",
            "colorbar": {"thickness": 12, "outlinewidth": 0},
            "hovertemplate": f"{place}<br>{name} %{{text}}<extra></extra>",
        }
    ]
    # The eye misses a gentle slope in colour alone. But contours of noise would mislead.
    if min(values.shape) > 2 and errors.max() < np.ptp(values) / 50:
        traces.append(
            {
                **{key: traces[0][key] for key in "xyz"},
                "type": "contour",
                "name": "Equal values",
                "contours": {"coloring": "none"},
                "line": {"color": "#B0B0B0", "width": 1},
                "hoverinfo": "skip",
            }
        )
    if all(min(axis.values) <= axis.current <= max(axis.values) for axis in sweep.axes):
        traces.append(
            {
                "name": NOW,
                "x": [across.current],
                "y": [up.current],
                "mode": "markers",
                "marker": {"color": "white", "size": 10, "line": {"color": "black", "width": 2}},
                "hoverinfo": "skip",
            }
        )
    # The outer cells would reach half a step beyond the values, where a variance is negative.
    x, y = (
        theme.axis(axis.label, showgrid=False, zeroline=False)
        | ({"range": [min(axis.values), max(axis.values)]} if len(axis.values) > 1 else {})
        for axis in sweep.axes
    )
    return theme.figure(f"{name} over two parameters", traces, x=x, y=y)
