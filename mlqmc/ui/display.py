"""How results reach the screen. Every chart and table of every page goes through here."""

import re
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from mlqmc.checks import InputError
from mlqmc.engine.result import Estimate, student_factor, with_error
from mlqmc.ui.settings import SETTINGS

_PLOTLY = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]]}


def chart(figure: go.Figure, look_for: str, *, key: str) -> None:
    """Draw a figure over a line that says what to look for. `key` is unique on the page."""
    st.plotly_chart(figure, key=f"chart-{key}", config=_PLOTLY, alt=figure.layout.title.text)
    st.markdown(f"**What to look for.** {look_for}")


def metrics(*numbers: tuple[str, str, str]) -> None:
    """Draw a page's answer: a row of numbers, each a label, a value and its help text."""
    with st.container(horizontal=True, border=True, horizontal_alignment="distribute"):
        for label, value, explanation in numbers:
            st.metric(label, value, help=explanation, width="content")


def table(rows: Sequence[Mapping[str, object]]) -> None:
    """Draw rows whose numbers are already rounded to the digits that mean something."""
    st.dataframe(list(rows), hide_index=True, height="content")


def level_table(run: Estimate) -> None:
    """The terms that add up to an estimate."""
    count = len(run.replicates)
    table(
        [
            {
                "Level": level.level,
                "Steps": level.steps,
                "Samples": level.samples,
                "Mean (99% interval)": with_error(
                    level.mean, student_factor(count) * (level.estimate_variance / count) ** 0.5
                ),
                "Variance of one sample": f"{level.variance:.1e}",
                "Variance of a replicate's mean": f"{level.estimate_variance:.1e}",
                "Work": level.work,
            }
            for level in run.levels
        ]
    )


def refusal(error: InputError) -> None:
    """Say why there is no result, and which control is at fault if the message names one."""
    message = str(error)
    setting = SETTINGS.get(message.partition(" ")[0])
    title = f"Check “{setting.label}”" if setting else "There is no result for these settings"
    st.error(verbatim(message), title=title, icon=":material/error:")


def verbatim(text: str) -> str:
    """Markdown that shows `text` as it is. Only a code span stops links and emoji codes too."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"
