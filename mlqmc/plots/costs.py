"""What an accuracy is predicted to take, with levels and without."""

from collections.abc import Sequence

import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.studies.levels.survey import CostCurve


def level_costs(curves: Sequence[CostCurve]) -> go.Figure:
    """Work against accuracy. A hollow marker extrapolates the rate of quasi-Monte Carlo."""
    lines = [
        {
            **_style(curve, [budget.extrapolated for budget in curve.budgets]),
            "x": [budget.accuracy for budget in curve.budgets],
            "y": [float(budget.work) for budget in curve.budgets],
            "customdata": [budget.levels[-1] for budget in curve.budgets],
            "hovertemplate": "ε = %{x:.3g}, finest level %{customdata}<br>work %{y:.2s}",
        }
        for curve in curves
    ]
    return theme.figure(
        "Predicted cost of an accuracy",
        lines,
        x=theme.log_axis("Accuracy ε (price units), finer to the right", autorange="reversed"),
        y=theme.log_axis("Work of one replicate (normals)"),
    )


def level_samples(curves: Sequence[CostCurve]) -> go.Figure:
    """The samples on each level that the multilevel methods need at the finest accuracy."""
    lines, count = [], 0
    for curve in (curve for curve in curves if curve.multilevel):
        budget = curve.budgets[-1]
        count = len(budget.levels)
        lines.append(
            {
                **_style(curve, [budget.extrapolated] * count),
                "x": budget.levels,
                "y": [float(samples) for samples in budget.samples],
                "hovertemplate": f"ε = {budget.accuracy:.3g}<br>level %{{x}}: %{{y:,}} samples",
            }
        )
    accuracy = f" for ε = {curves[0].budgets[-1].accuracy:.3g}" if curves else ""
    return theme.figure(
        "Predicted samples per level",
        lines,
        x=theme.count_axis("Level", count),
        y=theme.log_axis(f"Samples{accuracy}"),
    )


def _style(curve: CostCurve, hollow: Sequence[bool]) -> theme.Style:
    style = theme.method_style(curve.construction, curve.points, multilevel=curve.multilevel)
    symbol = style["marker"]["symbol"].removesuffix("-open")
    return {
        **style,
        "line": {**style["line"], "dash": "solid" if curve.multilevel else "dot"},
        "marker": {
            **style["marker"],
            "size": 10,
            "symbol": [f"{symbol}-open" if is_hollow else symbol for is_hollow in hollow],
        },
    }
