"""The prices of a sheet's rows."""

import html
from collections.abc import Sequence

import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.scenarios.report import NamedPrice

LONGEST_NAME = 18


def scenario_prices(prices: Sequence[NamedPrice]) -> go.Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Price",
        "x": [named.outcome.price for named in prices],
        "y": [_label(named) for named in prices],
        "error_x": {"array": [named.outcome.error for named in prices], "color": theme.NEUTRAL},
        "customdata": [named.outcome.digits for named in prices],
        "marker": {"color": theme.ACCENT},
        "hovertemplate": "%{y}: %{customdata}<extra></extra>",
    }
    figure = theme.figure(
        "The price of each row",
        [bars],
        x=theme.axis("Price, in the units of its row"),
        y=theme.axis("Row", type="category", autorange="reversed", dtick=1),
    )
    return figure.update_layout(showlegend=False, height=100 + 26 * len(prices))


def _label(named: NamedPrice) -> str:
    name = " ".join(named.name.split())
    if len(name) > LONGEST_NAME:
        name = f"{name[: LONGEST_NAME - 1]}…"
    # Plotly renders tags in labels, and takes dollars for mathematics.
    return f"{named.row} · {html.escape(name, quote=False).replace('$', '&#36;')}"
