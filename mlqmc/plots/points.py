"""Point sets: their projections, their gaps, and their errors against N."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.points import POINT_SETS
from mlqmc.studies.points import Discrepancy, PairErrors, PairGaps, Projection

SYMBOLS = ("circle-open", "square-open", "diamond-open", "triangle-up-open")
EVEN, UNEVEN = "#0072B2", "#D55E00"
CLEAR = "rgba(133, 133, 133, 0.1)"
COUNT = "Points (N)"


def projection(study: Projection, *, normals: bool = False, title: str | None = None) -> go.Figure:
    """The points in the unit square, or as normals."""
    shown = study.normals if normals else study.uniforms
    count = len(study.uniforms)
    dots = {
        "name": POINT_SETS[study.points].label,
        "x": shown[:, 0].tolist(),
        "y": shown[:, 1].tolist(),
        "customdata": list(range(count - len(shown) + 1, count + 1)),
        "mode": "markers",
        "marker": {"color": theme.ACCENT, "size": float(np.clip(80 / count**0.5, 2, 8))},
        "hovertemplate": "point %{customdata:,}: (%{x:.3f}, %{y:.3f})<extra></extra>",
    }
    reach = max(4.0, 1.03 * float(np.abs(shown).max()))
    scale = {"range": [-reach, reach]} if normals else {"range": [-0.02, 1.02], "dtick": 0.25}
    x, y = (
        theme.axis(
            f"Coordinate {j}" + ", as a normal" * normals,
            **scale,
            constrain="domain",
            showgrid=True,
            zeroline=False,
        )
        for j in study.coordinates
    )
    if title is None:
        stage = "Before" if study.randomize is None else "After"
        title = "Random points" if study.points == "random" else f"{stage} randomising"
    figure = theme.figure(title, [dots], x=x, y={**y, "scaleanchor": "x"})
    return figure.update_layout(showlegend=False)


def pair_gaps(study: PairGaps) -> go.Figure:
    """A heat map of the empty boxes in every pair of coordinates. Random points would be clear."""
    coordinates = list(range(1, len(study.empty) + 1))
    cells = {
        "type": "heatmap",
        "x": coordinates,
        "y": coordinates,
        "z": [
            [None if i == j else share for i, share in enumerate(row)]
            for j, row in enumerate(study.empty.tolist())
        ],
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, EVEN], [study.empty_if_random, CLEAR], [1, UNEVEN]],
        "colorbar": {"title": {"text": "Empty"}, "tickformat": ".0%", "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": "coordinates %{x} and %{y}: %{z:.0%} empty<extra></extra>",
    }
    square = {"constrain": "domain", "showgrid": False, "zeroline": False}
    return theme.figure(
        "Empty boxes in every pair",
        [cells],
        x=theme.axis("One coordinate", **square),
        y=theme.axis("The other", **square, scaleanchor="x"),
    ).update_layout(showlegend=False)


def discrepancy(studies: Discrepancy | Sequence[Discrepancy]) -> go.Figure:
    """Discrepancy against N on log scales, with a line for each point set."""
    studies = [studies] if isinstance(studies, Discrepancy) else studies
    lines = [
        _line(POINT_SETS[study.points].label, study.counts, study.values, _look(study.points))
        for study in studies
    ]
    guides = _guides(studies[0].counts, studies[0].if_random, "slope −½") if studies else []
    return theme.figure(
        "Discrepancy",
        [*lines, *guides],
        x=theme.log_axis(COUNT),
        y=theme.log_axis("Centred L2 discrepancy"),
    )


def pair_errors(study: PairErrors) -> go.Figure:
    """The error of one integral against N, with a line for each pair of coordinates."""
    lines = [
        _line(
            f"Coordinates {first} and {second}",
            study.counts,
            errors,
            (UNEVEN if k else EVEN, SYMBOLS[k % len(SYMBOLS)], "solid"),
        )
        for k, ((first, second), errors) in enumerate(zip(study.pairs, study.errors, strict=True))
    ]
    return theme.figure(
        "One integral, different pairs",
        [*lines, *_guides(study.counts, study.if_random, "Monte Carlo (slope −½)")],
        x=theme.log_axis(COUNT),
        y=theme.log_axis("RMS error"),
    )


def _look(points: str) -> tuple[str, str, str]:
    """A colour, a marker and the dash that the point set has on every page."""
    style = theme.method_style("forward", points, multilevel=True)
    if points == "random":
        return theme.NEUTRAL, style["marker"]["symbol"], style["line"]["dash"]
    symbol = SYMBOLS[(list(POINT_SETS).index(points) - 1) % len(SYMBOLS)]
    return theme.ACCENT, symbol, style["line"]["dash"]


def _line(
    name: str, counts: Sequence[int], values: Sequence[float], look: tuple[str, str, str]
) -> theme.Style:
    colour, symbol, dash = look
    return {
        "name": name,
        "x": counts,
        "y": theme.positive(values),
        "mode": "lines+markers",
        "line": {"color": colour, "dash": dash, "width": 2},
        "marker": {"color": colour, "symbol": symbol, "size": 8},
        "hovertemplate": "N = %{x:,}: %{y:.2g}",
    }


def _guides(counts: Sequence[int], if_random: Sequence[float], name: str) -> list[theme.Style]:
    """The exact line of random points, and the ideal rate from below its start."""
    ideal = [if_random[0] / 2 * counts[0] / count for count in counts]
    return [theme.guide(name, counts, if_random), theme.guide("slope −1", counts, ideal, "dot")]
