"""Who wins: methods on one option, and constructions on many."""

import math

import plotly.graph_objects as go

from mlqmc.captions.compare import interval
from mlqmc.captions.numbers import two_digits
from mlqmc.plots import theme
from mlqmc.studies.compare.ranking import Ranking
from mlqmc.studies.compare.winners import ConstructionMap, OptionGains
from mlqmc.transforms import CONSTRUCTIONS

ROW = 32  # pixels
# Light enough for black numbers all the way, whatever the page's theme.
SHADES = ((0, "#F3F1F8"), (1, theme.ACCENT))
PALEST = -2  # the power of ten, relative to an option's best, below which all cells look alike


def ranking(result: Ranking) -> go.Figure:
    """Each method's speed-up with its 99% interval, the fastest on top."""
    marks = []
    for place in result.places:
        curve, speed_up = place.curve, place.speed_up
        style = theme.method_style(curve.construction, curve.points, multilevel=curve.multilevel)
        digits = f"{two_digits(speed_up.value)}×"
        marks.append(
            {
                "name": place.label,
                "x": [speed_up.value],
                "y": [place.label],
                "mode": "markers+text",
                "marker": style["marker"] | {"size": 11},
                "text": [f"≈ {digits}" if place.tied else digits],
                "textposition": "top center",
                "cliponaxis": False,
                "error_x": {
                    "array": [speed_up.high - speed_up.value],
                    "arrayminus": [speed_up.value - speed_up.low],
                    "color": style["line"]["color"],
                    "visible": speed_up.factor > 1,
                },
                "hovertemplate": f"{digits} ({interval(speed_up)})",
            }
        )
    figure = theme.figure(
        "Ranking by variance × time",
        marks,
        x=theme.log_axis(f"Speed-up over<br>{result.baseline}", showgrid=True),
        y=theme.axis("Method", type="category", range=[len(marks) - 0.5, -0.7]),
    )
    return figure.update_layout(showlegend=False, height=max(500, 130 + ROW * len(marks)))


def construction_map(study: ConstructionMap) -> go.Figure:
    """The variance that each construction saves on each option, shaded against the best there."""
    grid = [[_cell(option, name) for option in study.options] for name in study.constructions]
    shades, numbers, notes = ([[cell[k] for cell in row] for row in grid] for k in range(3))
    # Positions, not names, since two options may have the same label.
    columns = list(range(len(study.options)))
    cells = {
        "type": "heatmap",
        "name": "Variance reduction",
        "x": columns,
        "y": [CONSTRUCTIONS[name].label for name in study.constructions],
        "z": shades,
        "text": numbers,
        "texttemplate": "%{text}",
        "textfont": {"color": "black", "size": 12},
        "customdata": notes,
        "hovertemplate": "%{y} on the %{customdata}<extra></extra>",
        "hoverongaps": False,
        "colorscale": SHADES,
        "zmin": PALEST,
        "zmax": 0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    figure = theme.figure(
        "Variance reduction by option",
        [cells],
        x=theme.axis(
            "Option",
            tickvals=columns,
            ticktext=[option.label for option in study.options],
            autotickangles=[0, 90],
            showgrid=False,
            zeroline=False,
        ),
        y=theme.axis("Construction", autorange="reversed", showgrid=False),
    )
    return figure.update_layout(showlegend=False, height=100 + ROW * len(study.constructions))


def _cell(option: OptionGains, construction: str) -> tuple[float | None, str, str]:
    """A cell's shade, its number and its hover text."""
    gain, leaders = option.gains.get(construction), option.leaders
    if gain is None:
        return None, "", ""
    digits = two_digits(gain.value)
    return (
        math.log10(gain.value / option.gains[leaders[0]].value),
        f"<b>{digits}</b>" if construction in leaders else digits,
        f"{option.label}<br>Monte Carlo has {digits} times its variance ({interval(gain)})",
    )
