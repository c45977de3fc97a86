"""What each level contributes."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.studies import Convergence
from mlqmc.studies.levels.survey import CoupledPaths, PricePath


def level_variances(curves: Convergence | Sequence[Convergence]) -> go.Figure:
    """On each level, the variance of one sample and that of each method's mean.

    The variance of one sample is the same for every method, and is taken from the first.
    """
    curves = [curves] if isinstance(curves, Convergence) else curves
    levels = curves[0].estimate.levels
    one_sample = {
        "name": "One sample, any method",
        "x": [level.level for level in levels],
        "y": theme.positive(level.variance for level in levels),
        "customdata": [level.steps for level in levels],
        "mode": "lines+markers",
        "line": {"color": theme.ACCENT, "dash": "dot"},
        "marker": {"symbol": "circle-open", "size": 8},
        "hovertemplate": "level %{x}, %{customdata:,} steps<br>variance %{y:.2g}",
    }
    means = []
    for curve in curves:
        style = theme.method_style(curve.construction, curve.points, multilevel=curve.multilevel)
        own = curve.estimate.levels
        means.append(
            {
                **style,
                "x": [level.level for level in own],
                "y": theme.positive(level.estimate_variance for level in own),
                "customdata": [level.samples for level in own],
                "hovertemplate": "level %{x}, mean of %{customdata:,} samples<br>variance %{y:.2g}",
            }
        )
    return theme.figure(
        "Variance per level",
        [one_sample, *means],
        x=theme.count_axis("Level", len(levels)),
        y=theme.log_axis("Variance (price units²)"),
    )


def coupled_paths(sample: CoupledPaths) -> go.Figure:
    """A fine and a coarse path from the same normals, and a coarse one from other normals."""

    def line(name: str, path: PricePath, **style: object) -> theme.Style:
        return {
            "name": name,
            "x": path.times,
            "y": path.prices,
            "mode": "lines",
            "hovertemplate": "time %{x:.3g}<br>price %{y:.5g}",
            **style,
        }

    steps, ends = len(sample.fine.times) - 1, sample.fine.times[[0, -1]]
    barrier = [] if sample.barrier is None else [PricePath(ends, np.full(2, sample.barrier), 0.0)]
    return theme.figure(
        "A fine and a coarse path",
        [
            line(f"Fine, {steps:,} steps", sample.fine, line={"color": theme.ACCENT, "width": 3}),
            line(
                "Coarse, same normals",
                sample.coarse,
                mode="lines+markers" if steps <= 64 else "lines",
                line={"color": theme.NEUTRAL, "width": 1.5},
                marker={"symbol": "square", "size": 7},
            ),
            line(
                "Coarse, other normals",
                sample.unrelated,
                line={"color": theme.NEUTRAL, "dash": "dot", "width": 1},
            ),
            *(
                line("Barrier", path, line={"color": theme.WARM, "dash": "dash"})
                for path in barrier
            ),
        ],
        x=theme.axis("Time (years)"),
        y=theme.axis("Price of the underlying"),
    )
