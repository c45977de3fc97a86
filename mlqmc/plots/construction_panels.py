"""Constructions side by side, a panel each: a growing path, the basis paths, and the matrix U."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc.captions.constructions import FEW, growth_readout, label
from mlqmc.plots import theme
from mlqmc.plots.picture import Picture, Stop
from mlqmc.studies.constructions.paths import PathConstruction

# The animation adds this many normals singly, and the rest in as many growing groups at most.
SINGLY = 32
MOST_CELLS = 256  # along one side of a heat map

_TIME = "Time (years)"
_GAP_PIXELS, _PANELS_PIXELS = 26, 290
_SIGNED = [[0, "#D55E00"], [0.5, "rgba(133,133,133,0.08)"], [1, "#0072B2"]]


def growing_paths(paths: Sequence[PathConstruction]) -> go.Figure:
    """The same normals become a path, one at a time. The slider runs in the browser."""
    return growth_picture(paths).figure()


def growth_picture(paths: Sequence[PathConstruction]) -> Picture:
    dim = len(paths[0].normals)
    later = np.geomspace(min(SINGLY, dim), dim, SINGLY + 1).round().astype(int).tolist()
    counts = sorted({*range(min(SINGLY, dim)), *later})
    opening = min(FEW, dim)
    # A fixed range, or the axes would jump from frame to frame.
    low, high = min(p.prices.min() for p in paths), max(p.prices.max() for p in paths)
    pad = 0.05 * (high - low) or 0.01 * abs(high) or 1.0
    y = theme.axis("Price", range=[low - pad, high + pad])
    panels = [
        [
            _path(path, "All normals", {"color": theme.NEUTRAL, "width": 1}),
            _path(path, "So far", {"color": _colour(path), "width": 2.5}),
        ]
        for path in paths
    ]
    traces, layout = _panels("Build a path", paths, panels, theme.axis(_TIME), y, below=45)
    stops = [
        Stop(str(k), growth_readout(paths, k), [{"y": path.prices[k].tolist()} for path in paths])
        for k in counts
    ]
    layout["showlegend"] = False
    still, moving, first = traces[::2], traces[1::2], counts.index(opening)
    return Picture(still, moving, layout, name="Normals used", stops=stops, opening=first)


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
    return theme.assemble(*_panels("Basis paths", paths, panels, x, y, below=100))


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
    traces, layout = _panels(title, paths, panels, x, y, below=100)
    return theme.assemble(traces, layout | {"coloraxis": colours})


def _colour(path: PathConstruction) -> str:
    return theme.construction_look(path.construction)[0]


def _path(path: PathConstruction, name: str, line: theme.Style) -> theme.Style:
    return {
        "name": name,
        "x": path.times,
        "y": path.prices[-1].tolist(),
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
) -> tuple[list[theme.Style], theme.Style]:
    """The traces and layout of a grid on common axes. `below` is the room under it, in pixels."""
    count = len(panels)
    across = math.ceil(math.sqrt(count))
    down = math.ceil(count / across)
    # However many there are, they fit one screen.
    gap, above = _GAP_PIXELS / _PANELS_PIXELS, 50
    tall, wide = (1 + gap) / down, 1.04 / across
    layout = theme.layout(title, height=above + _PANELS_PIXELS + below, bottom=below)
    layout["margin"]["t"], layout["annotations"] = above, []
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
                **({"matches": name} if k else {}),
                "showticklabels": labelled,
                "tickangle": 0,
                "title": axis["title"] | {"font": {"size": 12}} if titled else None,
            }
        place = {"x": left, "y": top, "xanchor": "left", "yanchor": "bottom"}
        heading = {"text": label(path.construction), "xref": "paper", "yref": "paper"}
        layout["annotations"].append(heading | place | {"showarrow": False})
        traces += [{"type": "scatter", **t, "xaxis": f"x{n}", "yaxis": f"y{n}"} for t in panel]
    return traces, layout
