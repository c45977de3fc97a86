"""Constructions side by side, a panel each: a growing path, the basis paths, and the matrix U."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc.captions.constructions import FEW, label
from mlqmc.plots import theme
from mlqmc.studies.constructions.paths import PathConstruction

# The animation adds this many normals singly, and the rest in as many growing groups at most.
SINGLY = 32
FRAME_MS = 350
MOST_CELLS = 256  # along one side of a heat map

_TIME = "Time (years)"
_GAP_PIXELS = 36
_SIGNED = [[0, "#D55E00"], [0.5, "rgba(133,133,133,0.08)"], [1, "#0072B2"]]


def growing_paths(paths: Sequence[PathConstruction]) -> go.Figure:
    """The same normals become a path, one at a time. The slider runs in the browser."""
    dim = len(paths[0].normals)
    later = np.geomspace(min(SINGLY, dim), dim, SINGLY + 1).round().astype(int).tolist()
    counts = sorted({*range(min(SINGLY, dim)), *later})
    opening = min(FEW, dim)
    panels = [
        [
            _path(path, "All normals", -1, {"color": theme.NEUTRAL, "width": 1}),
            _path(path, "So far", opening, {"color": _colour(path), "width": 2.5}),
        ]
        for path in paths
    ]
    # A fixed range, or the axes would jump from frame to frame.
    low, high = min(p.prices.min() for p in paths), max(p.prices.max() for p in paths)
    pad = 0.05 * (high - low) or 0.01 * abs(high) or 1.0
    y = theme.axis("Price", range=[low - pad, high + pad])
    figure = _panels("One normal at a time", paths, panels, theme.axis(_TIME), y, below=135)
    figure.frames = [
        {
            "name": str(k),
            "data": [{"type": "scatter", "y": path.prices[k].tolist()} for path in paths],
            "traces": list(range(1, 2 * len(paths), 2)),
        }
        for k in counts
    ]
    return figure.update_layout(_player(counts, opening))


def basis_paths(paths: Sequence[PathConstruction]) -> go.Figure:
    """The Brownian path that each of the first normals adds."""
    several = len(paths[0].normals) >= len(paths[0].times)
    panels = [
        [
            {
                "name": f"Normal {k + 1}",
                "legendgroup": str(k),
                "showlegend": path is paths[0],
                "x": path.times,
                "y": shape,
                "mode": "lines",
                "line": {
                    "color": _colour(path),
                    "dash": theme.DASHES[k],
                    "width": 1.5 if k else 3,
                },
                "hovertemplate": f"factor {factor + 1}<br>" * several + "time %{x:.3g}<br>%{y:.3g}",
            }
            for k, (shape, factor) in enumerate(zip(path.basis, path.basis_factors, strict=True))
        ]
        for path in paths
    ]
    x, y = theme.axis(_TIME), theme.axis("Brownian motion")
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}
    return _panels("Basis paths", paths, panels, x, y, below=100).update_layout(legend=legend)


def transform_matrices(paths: Sequence[PathConstruction]) -> go.Figure:
    """U as a heat map, or its top left corner if it is large."""
    dim = len(paths[0].normals)
    shown = np.arange(1, min(dim, MOST_CELLS) + 1)
    panels = [
        [
            {
                "type": "heatmap",
                "x": shown,
                "y": shown,
                "z": path.matrix[:MOST_CELLS, :MOST_CELLS].astype(np.float32),
                "coloraxis": "coloraxis",
                "hovertemplate": "U[%{y}, %{x}] = %{z:.3f}<extra></extra>",
            }
        ]
        for path in paths
    ]
    bare = {"showgrid": False, "zeroline": False, "range": [0.5, len(shown) + 0.5]}
    x = theme.count_axis("Normal", len(shown)) | bare
    y = theme.count_axis("Increment", len(shown)) | bare | {"range": [len(shown) + 0.5, 0.5]}
    title = "The matrix U" if dim <= MOST_CELLS else "The top left corner of U"
    # A full column has entries near 1 / sqrt(d), which a scale up to 1 would wash out.
    limit = min(1.0, 2 / math.sqrt(dim))
    bar = {"thickness": 8, "outlinewidth": 0, "xpad": 2, "tickformat": ".1f"}
    colours = {"colorscale": _SIGNED, "cmin": -limit, "cmax": limit, "colorbar": bar}
    return _panels(title, paths, panels, x, y, below=100).update_layout(coloraxis=colours)


def _colour(path: PathConstruction) -> str:
    return theme.construction_look(path.construction)[0]


def _path(path: PathConstruction, name: str, row: int, line: theme.Style) -> theme.Style:
    return {
        "name": name,
        "x": path.times,
        "y": path.prices[row].tolist(),
        "mode": "lines",
        "line": {**line, "simplify": False},
        "showlegend": False,
        "hovertemplate": "time %{x:.3g}<br>price %{y:.5g}",
    }


def _panels(
    title: str,
    paths: Sequence[PathConstruction],
    panels: Sequence[Sequence[theme.Style]],
    x: theme.Style,
    y: theme.Style,
    *,
    below: int,
) -> go.Figure:
    """A grid of panels on common axes. `below` is the room under it, in pixels."""
    count = len(panels)
    across = 3 if count > 4 else min(count, 2)
    down = math.ceil(count / across)
    height = 140 + 100 * down + 40 * (down > 1)
    gap, above = _GAP_PIXELS / height, 70
    tall, wide = (1 + gap) / down, 1.04 / across
    layout: theme.Style = {
        "title": {"text": title, "x": 0, "xanchor": "left", "y": 1, "pad": {"t": 12}},
        "height": above + height + below,
        "margin": {"l": 60, "r": 10, "t": above, "b": below},
        "dragmode": False,
        "annotations": [],
    }
    traces = []
    for k, (path, panel) in enumerate(zip(paths, panels, strict=True)):
        (row, column), n = divmod(k, across), k + 1 if k else ""
        left, top = column * wide, 1 - row * tall
        for name, other, axis, domain, labelled in (
            ("x", "y", x, [left, min(1, left + wide - 0.04)], k + across >= count),
            ("y", "x", y, [max(0, top - tall + gap), top], column == 0),
        ):
            titled = labelled and (name == "y" or row == down - 1)
            layout[f"{name}axis{n}"] = axis | {
                "domain": domain,
                "anchor": f"{other}{n}",
                "matches": name if k else None,
                "showticklabels": labelled,
                "tickangle": 0,
                "title": axis["title"] | {"font": {"size": 12}} if titled else None,
            }
        place = {"x": left, "y": top, "xanchor": "left", "yanchor": "bottom"}
        heading = {"text": label(path.construction), "xref": "paper", "yref": "paper"}
        layout["annotations"].append(heading | place | {"showarrow": False})
        traces += [{"type": "scatter", **t, "xaxis": f"x{n}", "yaxis": f"y{n}"} for t in panel]
    return go.Figure(traces, layout)


def _player(counts: Sequence[int], opening: int) -> theme.Style:
    def go_to(text: str, frames: Sequence[str | None] | None, pause: int = 0) -> theme.Style:
        timing = {"frame": {"duration": pause, "redraw": False}, "transition": {"duration": 0}}
        return {
            "label": text,
            "method": "animate",
            "args": [frames, {"mode": "immediate", **timing}],
        }

    slider = {
        "steps": [go_to(str(k), [str(k)]) for k in counts],
        "active": counts.index(opening),
        "currentvalue": {"prefix": "Normals used: ", "xanchor": "right"},
        "pad": {"t": 62},
        "bgcolor": theme.ACCENT,
        "bordercolor": theme.NEUTRAL,
        "tickcolor": theme.NEUTRAL,
        "minorticklen": 0,
        "transition": {"duration": 0},
    }
    buttons = {
        "type": "buttons",
        "buttons": [go_to("Play", None, FRAME_MS), go_to("Pause", [None])],
        "direction": "left",
        "showactive": False,
        "x": 0,
        "y": 0,
        "xanchor": "left",
        "yanchor": "top",
        "pad": {"t": 54},
        "bordercolor": theme.NEUTRAL,
        # Plotly turns a button white under the pointer, where a dark theme's text would vanish.
        "font": {"color": theme.NEUTRAL},
    }
    return {"sliders": [slider], "updatemenus": [buttons]}
