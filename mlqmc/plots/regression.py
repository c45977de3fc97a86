"""Why the regression transform works: a reflection, the fit, and the payoff before and after."""

import math
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.plots.vectors import LOOKS, numbered_step
from mlqmc.studies.regression.fits import LinearFits, PayoffClouds
from mlqmc.studies.regression.vectors import RegressionSteps

# From low to high. The ends differ in lightness too, and show on white and on near-black.
SHADES = ("#2166AC", "#A0A0A0", "#F2A900")


def payoff_cloud(study: PayoffClouds, *, transformed: bool = True) -> go.Figure:
    """The integrand against the first coordinate, shaded by the second if that has a vector too."""
    cloud = study.after if transformed else study.before
    colour, symbol = theme.construction_look("regression" if transformed else "forward")
    marker: theme.Style = {"color": colour, "symbol": symbol, "size": 5, "opacity": 0.75}
    hover = "X<sub>1</sub> = %{x:.2f}<br>"
    if study.axes > 1:
        bar = {"title": {"text": "X<sub>2</sub>"}, "thickness": 10, "outlinewidth": 0, "xpad": 2}
        marker |= {"color": study.coordinates[:, 1], "colorscale": SHADES, "colorbar": bar}
        marker |= {"cmin": -2, "cmax": 2}
        hover += "X<sub>2</sub> = %{marker.color:.2f}<br>"
    dots = {
        "name": "f(UX)" if transformed else "f(X)",
        "x": study.coordinates[:, 0],
        "y": cloud.values,
        "mode": "markers",
        "marker": marker,
        "hovertemplate": hover + study.integrand + " %{y:.4g}",
        "showlegend": False,
    }
    # The two clouds share a scale, so that their thickness can be compared.
    both = np.concatenate([study.before.values, study.after.values])
    margin = 0.05 * (np.ptp(both) or abs(both[0]) or 1.0)
    return theme.figure(
        "After the transform: f(UX)" if transformed else "Before the transform: f(X)",
        [dots],
        x=theme.axis("First coordinate of the point (X<sub>1</sub>)"),
        y=theme.axis(
            f"Discounted {study.integrand} (price units)",
            range=[both.min() - margin, both.max() + margin],
        ),
    )


def linear_fits(study: LinearFits) -> go.Figure:
    """The share of each inner function's variance that is linear, against volatility."""
    lines = []
    for name, shares, (colour, symbol, dash) in zip(study.inner, study.shares, cycle(LOOKS)):
        errors = [share and share.error for share in shares]
        lines.append(
            {
                "name": name.capitalize(),
                "x": study.vols,
                "y": [share and share.value for share in shares],
                "error_y": {"array": errors, "visible": study.sampled, "thickness": 1},
                "mode": "lines+markers",
                "line": {"color": colour, "dash": dash},
                "marker": {"symbol": symbol, "size": 6},
                "hovertemplate": "volatility %{x:.3g}<br>%{y:.2%} captured",
            }
        )
    figure = theme.figure(
        "Variance that the fit captures",
        lines,
        x=theme.axis("Volatility (σ)", rangemode="tozero"),
        y=theme.axis("Share of the variance of h", tickformat=".0%", range=[0, 1.05]),
    )
    mark = {"x0": study.vol, "x1": study.vol, "yref": "paper", "y0": 0, "y1": 1}
    look = {"color": theme.NEUTRAL, "width": 1, "dash": "dash"}
    return figure.add_shape(type="line", line=look, name="Your σ", showlegend=True, **mark)


def reflection(study: RegressionSteps, vector: int = 1) -> go.Figure:
    """The reflection for a vector, counted from 1, in the plane of that vector and its axis."""
    step = numbered_step(study, vector)
    axis = 1 + (step.axis or 0)
    # Points of the plane are complex numbers. The mirror halves the angle between the two arrows.
    mirror = complex(math.cos(step.angle / 2), math.sin(step.angle / 2))
    target, blue = mirror**2, theme.construction_look("regression")[0]
    lines = [
        _segment("Mirror", -1.15 * mirror, 1.15 * mirror, theme.NEUTRAL, "dash"),
        _arrow(f"Axis e<sub>{axis}</sub>", 1, blue),
        _arrow(f"Vector {vector}", target, theme.ACCENT),
        _arrow(f"Householder v<sub>{axis}</sub>", -1j * mirror * step.reflects, theme.NEUTRAL),
        _segment("Swap", 1, target, theme.NEUTRAL, "dot") | {"showlegend": False},
    ]
    square = {"range": [-1.25, 1.25], "constrain": "domain", "dtick": 1, "zeroline": False}
    figure = theme.figure(
        "The reflection, in its plane",
        lines,
        x=theme.axis(f"Along axis {axis}", **square),
        y=theme.axis("Across it, towards the vector", scaleanchor="x", **square),
    )
    circle = {"x0": -1, "x1": 1, "y0": -1, "y1": 1, "opacity": 0.4, "layer": "below"}
    figure.add_shape(type="circle", line={"color": theme.NEUTRAL, "width": 1}, **circle)
    label = {"showarrow": False, "font": {"size": 15}}
    tips = {f"e<sub>{axis}</sub>": 1, f"a<sub>{vector}</sub>": target, "v": -1j * mirror}
    for text, tip in tips.items() if step.reflects else ():
        figure.add_annotation(text=text, x=1.14 * tip.real, y=1.14 * tip.imag, **label)
    return figure


def _segment(name: str, start: complex, end: complex, colour: str, dash: str) -> theme.Style:
    return {
        "name": name,
        "x": [start.real, end.real],
        "y": [start.imag, end.imag],
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "width": 1.5},
        "hovertemplate": "(%{x:.3f}, %{y:.3f})",
    }


def _arrow(name: str, tip: complex, colour: str) -> theme.Style:
    return _segment(name, 0, tip, colour, "solid") | {
        "mode": "lines+markers",
        "line": {"color": colour, "width": 3},
        "marker": {"symbol": "arrow", "angleref": "previous", "size": [0, 14], "opacity": 1},
    }
