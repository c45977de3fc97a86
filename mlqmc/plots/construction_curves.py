"""Constructions as a line each: the variance that the first normals explain, and the cost."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc.arrays import Array
from mlqmc.captions.constructions import label
from mlqmc.plots import theme
from mlqmc.studies.constructions.paths import PathConstruction, PayoffDimension
from mlqmc.studies.constructions.timing import TransformCost


def path_variance(paths: Sequence[PathConstruction]) -> go.Figure:
    """The cumulative share of the Brownian path's variance."""
    lines = [_shares(path.construction, path.explained) for path in paths]
    return _cumulative("Variance of the path", lines, len(paths[0].explained))


def payoff_variance(results: Sequence[PayoffDimension]) -> go.Figure:
    """The cumulative share of the payoff's variance, with 99% bands."""
    bands, lines = [], []
    for result in results:
        shares, errors = result.dimension.explained, result.dimension.explained_error
        line = _shares(result.construction, shares)
        hover = "first %{x}: %{y:.2f} ± %{customdata:.2f}%"
        lines.append(line | {"customdata": 100 * errors, "hovertemplate": hover})
        low, high = (100 * (shares + sign * errors).clip(0, 1) for sign in (-1, 1))
        band = theme.band(line["x"], low, high, line["line"]["color"])
        bands.append(band | {"legendgroup": line["name"], "showlegend": False})
    return _cumulative("Variance of the payoff", bands + lines, len(shares))


def transform_costs(costs: Sequence[TransformCost]) -> go.Figure:
    """The time for one step of a path, against the steps."""
    lines = [
        _line(cost.construction)
        | {
            "x": [timing.steps for timing in cost.timings],
            "y": [1e9 * timing.seconds for timing in cost.timings],
            "error_y": {
                "array": [1e9 * (t.slowest - t.seconds) for t in cost.timings],
                "arrayminus": [1e9 * (t.seconds - t.fastest) for t in cost.timings],
                "thickness": 1,
            },
            "customdata": [1e3 * timing.set_up for timing in cost.timings],
            "hovertemplate": "%{x:,} steps<br>%{y:.2r} ns a step<br>set-up %{customdata:.2r} ms",
        }
        for cost in costs
    ]
    steps = sorted({timing.steps for cost in costs for timing in cost.timings})
    x = theme.log_axis("Steps of the path (n)", tickvals=steps, ticktext=[f"{n:,}" for n in steps])
    y = theme.log_axis("Time for one step (ns)")
    return theme.figure("Cost of building a path", lines, x=x, y=y)


def _line(construction: str | None) -> theme.Style:
    look = (theme.NEUTRAL, "x") if construction is None else theme.construction_look(construction)
    return {
        "name": label(construction),
        "legendgroup": label(construction),
        "mode": "lines+markers",
        "line": {"color": look[0], "dash": "solid" if construction else "dot"},
        "marker": {"symbol": look[1], "size": 8},
    }


def _shares(construction: str, shares: Array) -> theme.Style:
    line, counts = _line(construction), np.arange(1, len(shares) + 1)
    # Markers at the powers of two only, which the log axis spaces evenly.
    line["marker"]["size"] = np.where(counts & (counts - 1), 0, 9)
    line["marker"] |= {"opacity": 1, "line": {"width": 0}}
    return line | {
        "x": counts,
        "y": (100 * shares).tolist(),
        "hovertemplate": "first %{x}: %{y:.2f}%",
    }


def _cumulative(title: str, lines: Sequence[theme.Style], dim: int) -> go.Figure:
    x = theme.log_axis("Normals used (k)", tickvals=[2**p for p in range(dim.bit_length())])
    return theme.figure(title, lines, x=x, y=theme.axis("Share explained (%)", range=[0, 104]))
