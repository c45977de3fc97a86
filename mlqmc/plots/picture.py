"""A figure with a slider. Its frames are computed here, and the browser alone moves among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from mlqmc.plots import theme

SLIDER_PIXELS = 80


@dataclass(frozen=True)
class Stop:
    """One position of a slider: its value, a sentence on it, and what the moving traces become."""

    label: str
    readout: str
    changes: Sequence[theme.Style]


@dataclass(frozen=True, eq=False)
class Picture:
    """The `moving` traces are drawn over the `still` ones. The slider is called `name`."""

    still: Sequence[theme.Style]
    moving: Sequence[theme.Style]
    layout: theme.Style
    name: str
    stops: Sequence[Stop]
    opening: int

    @property
    def moved(self) -> list[int]:
        """The positions of the moving traces among all."""
        return list(range(len(self.still), len(self.still) + len(self.moving)))

    @property
    def timing(self) -> theme.Style:
        """For `Plotly.animate`. It moves scatters quickly, but drops any other kind of trace."""
        redraw = any(trace.get("type", "scatter") != "scatter" for trace in self._traces())
        frame = {"duration": 0, "redraw": redraw}
        return {"mode": "immediate", "frame": frame, "transition": {"duration": 0}}

    def opening_figure(self) -> go.Figure:
        """With no slider, for a page that draws its own: plotly's takes no keyboard."""
        return theme.assemble(self._traces(), theme.unfitted(self.layout))

    def figure(self) -> go.Figure:
        """With its frames and plotly's slider, for a notebook."""
        steps = [
            {"label": stop.label, "method": "animate", "args": [[stop.label], self.timing]}
            for stop in self.stops
        ]
        margin = self.layout["margin"]
        slider = {"steps": steps, "active": self.opening, "pad": {"t": margin["b"]}}
        layout = self.layout | {
            "height": self.layout["height"] + SLIDER_PIXELS,
            "margin": margin | {"b": margin["b"] + SLIDER_PIXELS},
            "sliders": [slider | {"currentvalue": {"prefix": f"{self.name}: "}}],
        }
        kinds = [{"type": trace.get("type", "scatter")} for trace in self.moving]
        frames = [
            {"name": stop.label, "data": _changed(kinds, stop), "traces": self.moved}
            for stop in self.stops
        ]
        return theme.assemble(self._traces(), layout, frames)

    def _traces(self) -> list[theme.Style]:
        return [*self.still, *_changed(self.moving, self.stops[self.opening])]


def _changed(traces: Sequence[theme.Style], stop: Stop) -> list[theme.Style]:
    return [trace | change for trace, change in zip(traces, stop.changes, strict=True)]
