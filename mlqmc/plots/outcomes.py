"""Random paths of a contract, and the distribution of what they pay."""

import math

import numpy as np
import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.studies.what_if.outcomes import PayoffSample

MOST_DATES, BINS = 512, 40
# A few large payoffs would squeeze the rest into one bar, so the last bar takes all beyond this.
LAST_QUANTILE = 0.995
PAYS, NOTHING = "Pays", "Pays nothing"


def sample_paths(sample: PayoffSample) -> go.Figure:
    """The first paths, marked by whether they pay, with the strike and the barrier."""
    last = len(sample.times) - 1
    dates = np.append(np.arange(0, last, math.ceil(last / MOST_DATES)), last)
    lines: list[theme.Style] = []
    for prices, payoff in zip(sample.prices, sample.payoffs, strict=False):
        name = PAYS if payoff > 0 else NOTHING
        look = {"color": theme.ACCENT} if payoff > 0 else {"color": theme.NEUTRAL, "dash": "dot"}
        lines.append(
            {
                "name": name,
                "legendgroup": name,
                "showlegend": all(line["name"] != name for line in lines),
                "x": sample.times[dates].tolist(),
                "y": prices[dates].tolist(),
                "mode": "lines",
                "line": look | {"width": 1.2},
                "hovertemplate": f"%{{y:.5~g}} at %{{x:.3~g}}<br>Pays {payoff:.4g}<extra></extra>",
            }
        )
    lines += [
        {
            "name": name.capitalize(),
            "x": [0.0, float(sample.times[-1])],
            "y": [level, level],
            "mode": "lines",
            "line": {"color": theme.LOOKS[2 if name == "strike" else 5][0], "dash": dash},
            "hovertemplate": "%{y:.6~g}",
        }
        for (name, level), dash in zip(sample.marks.items(), ("dash", "solid"), strict=False)
    ]
    return theme.figure(
        "Sample paths", lines, x=theme.axis("Time in years"), y=theme.axis("Underlying's price")
    )


def payoff_distribution(sample: PayoffSample) -> go.Figure:
    """The share of paths by payoff. Those that pay nothing have a bar of their own, left of 0."""
    paid = sample.payoffs[sample.payoffs > 0]
    top = float(np.quantile(paid, LAST_QUANTILE)) if len(paid) else 1.0
    counts, edges = np.histogram(np.minimum(paid, top) / top, BINS, (0, 1))
    edges, width = top * edges, top / BINS
    spans = [f"{low:.4g} to {low + width:.4g}" for low in edges[:-2]] + [f"{edges[-2]:.4g} or more"]
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": (starts + width / 2).tolist(),
            "y": (number / len(sample.payoffs)).tolist(),
            "width": width,
            "customdata": words,
            "marker": marker,
            "hovertemplate": "%{y:.2%} pay %{customdata}<extra></extra>",
        }
        for name, starts, number, words, marker in (
            (
                NOTHING,
                np.array([-width]),
                np.array([len(sample.payoffs) - len(paid)]),
                ["nothing"],
                {"color": theme.NEUTRAL},
            ),
            (PAYS, edges[:-1], counts, spans, {"color": theme.ACCENT}),
        )
    ]
    figure = theme.figure(
        "Distribution of the payoff",
        bars,
        x=theme.axis("Discounted payoff"),
        y=theme.axis("Share of paths", tickformat=".1~%"),
    )
    dashed = {"color": theme.LOOKS[2][0], "dash": "dash", "width": 2}
    figure.add_vline(float(sample.payoffs.mean()), line=dashed, name="Mean", showlegend=True)
    return figure.update_layout(barmode="overlay")
