"""The visitor's settings, which the session state holds under their keys."""

from typing import Any

import streamlit as st

from mlqmc.ui.settings import SETTINGS
from mlqmc.ui.settings.widgets import Values, Widget

_WIDENED = "_widened"


def widened() -> dict[str, Widget]:
    """The controls that were widened for an unusual value. They stay so, lest they jump in use."""
    widgets: dict[str, Widget] = st.session_state.setdefault(_WIDENED, {})
    return widgets


def widget_of(key: str) -> Widget:
    return widened().get(key, SETTINGS[key].widget)


def current() -> Values:
    """The value of each setting. One that is missing, or no longer fits, becomes the default."""
    values: dict[str, Any] = {}
    wider, missing = widened(), object()
    for key, setting in SETTINGS.items():
        widget, held = wider.get(key, setting.widget), st.session_state.get(key, missing)
        if held is missing or not widget.accepts(held, values):
            held = st.session_state[key] = setting.default_for(values)
        values[key] = widget.value(held)
    return values
