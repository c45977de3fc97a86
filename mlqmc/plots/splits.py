"""Spend the budget: each level's share of the variance and the cost, and the error that results."""

import plotly.graph_objects as go

from mlqmc.captions.levels import split_readout
from mlqmc.plots import theme
from mlqmc.plots.picture import Picture, Stop
from mlqmc.studies.labels import method_label
from mlqmc.studies.levels.splits import BudgetSplits

_ABOVE = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}


def budget_splits(study: BudgetSplits) -> go.Figure:
    """Above, the error as the work moves from coarse to fine. Below, the shares by level."""
    return splits_picture(study).figure()


def splits_picture(study: BudgetSplits) -> Picture:
    centres, errors = study.centres.tolist(), study.errors.tolist()
    colour = theme.method_style(study.construction, study.points, multilevel=True)["line"]["color"]
    hover = {"hovertemplate": "work centred on level %{x:.1f}<br>error %{y:.2g}"}
    curve = {"name": "Error", "x": centres, "y": errors, "mode": "lines", **hover, **_ABOVE}
    still = [curve | {"line": {"color": colour, "width": 2.5}}]
    marks = {"The paper's doubling": (study.doubling, "square", "bottom right")}
    marks["Optimum"] = study.optimum, "star", "bottom left"
    for name, (k, symbol, place) in marks.items():
        mark: theme.Style = {
            "name": name,
            "x": [centres[k]],
            "y": [errors[k]],
            "mode": "markers+text",
        }
        mark |= {"text": [name], "textposition": place, "cliponaxis": False}
        still.append(mark | {"marker": {"color": colour, "symbol": symbol, "size": 10}} | hover)
        still[-1] |= _ABOVE
    ends = [study.levels[0] - 0.5, study.levels[-1] + 0.5]
    if study.one_level:
        name = method_label(study.construction, study.points, multilevel=False)
        across = [ends[0], sum(ends) / 2, ends[1]]
        level = {"name": name, "x": across, "y": [study.one_level] * 3, "mode": "lines+text"}
        level |= {
            "text": ["", name, ""],
            "textposition": "top center",
            "hovertemplate": "%{y:.2g}",
        }
        still.append(level | {"line": {"color": theme.NEUTRAL, "dash": "dash"}} | _ABOVE)
    bars = {"type": "bar", "x": study.levels, "hovertemplate": "level %{x}: %{y:.1%}"}
    ring = {"symbol": "circle-open", "size": 18, "color": theme.ACCENT, "line": {"width": 3}}
    moving: list[theme.Style] = [
        bars | {"name": "Share of the cost", "marker": {"color": theme.ACCENT}},
        bars | {"name": "Share of the variance", "marker": {"color": theme.WARM}},
        {"name": "This split", "mode": "markers", "marker": ring, **hover, **_ABOVE},
    ]
    stops = [
        Stop(
            f"{k + 1} of {len(errors)}",
            split_readout(study, k),
            [
                *({"y": (row / row.sum()).tolist()} for row in (study.work[k], study.variances[k])),
                {"x": [centres[k]], "y": [errors[k]]},
            ],
        )
        for k in range(len(errors))
    ]
    shown = [*errors, study.one_level or errors[0]]
    layout: theme.Style = theme.layout("Spend the budget", height=430, bottom=45) | {
        "xaxis": theme.axis("Level", range=ends, dtick=1, anchor="y"),
        "yaxis": theme.axis("Share", domain=[0, 0.36], range=[0, 1], tickformat=".0%"),
        "xaxis2": theme.axis(
            "Level on which the work is centred", range=ends, anchor="y2", dtick=1
        ),
        "yaxis2": theme.log_span("Error", shown, domain=[0.56, 1], anchor="x2"),
    }
    name = "Work, from coarse to fine"
    return Picture(still, moving, layout, name=name, stops=stops, opening=study.doubling)
