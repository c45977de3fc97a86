"""Vectors with an entry for each normal of a path."""

from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from mlqmc.arrays import Array
from mlqmc.plots import theme
from mlqmc.studies import TransformVectors

MOST_MARKERS = 32


def regression_vectors(vectors: TransformVectors) -> go.Figure:
    """The regression vectors of a level's fine and coarse payoff."""
    lines = [
        _line(f"{name} {k + 1}" if len(rows) > 1 else name, row, *look)
        for name, rows, look in (
            ("Fine", vectors.fine, (theme.ACCENT, "circle", "solid")),
            ("Coarse", vectors.coarse, (theme.NEUTRAL, "square-open", "dot")),
        )
        for k, row in enumerate(rows)
    ]
    title = f"Regression vectors, level {vectors.level}"
    return _figure(title, lines, "Effect of the normal (price units)")


def transform_columns(vectors: TransformVectors) -> go.Figure:
    """The first columns of U: the directions that the first coordinates of a point move."""
    first, *others = vectors.columns
    lines = [_line("Column 1", first, *theme.construction_look(vectors.construction), "solid")]
    for k, (column, dash) in enumerate(zip(others, cycle(("solid", "dot", "dash"))), start=2):
        line = _line(f"Column {k}", column, theme.NEUTRAL, "circle", dash)
        lines.append({**line, "mode": "lines", "line": {**line["line"], "width": 1}})
    return _figure(f"First columns of U, level {vectors.level}", lines, "Entry of the unit vector")


def _line(name: str, entries: Array, colour: str, symbol: str, dash: str) -> theme.Style:
    return {
        "name": name,
        "x": np.arange(1, len(entries) + 1),
        "y": entries,
        "mode": "lines+markers" if len(entries) <= MOST_MARKERS else "lines",
        "line": {"color": colour, "dash": dash},
        "marker": {"symbol": symbol, "size": 6},
        "hovertemplate": "normal %{x}<br>%{y:.4g}",
    }


def _figure(title: str, lines: list[theme.Style], y_title: str) -> go.Figure:
    x = theme.count_axis("Normal, in order of time", len(lines[0]["x"]))
    return theme.figure(title, lines, x=x, y=theme.axis(y_title, rangemode="tozero"))
