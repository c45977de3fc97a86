"""The visitor's settings, which the session state holds under their keys."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from mlqmc.ui.settings import SETTINGS
from mlqmc.ui.settings.widgets import Values, Widget

_WIDENED, _FORCED, _MOVED, _NEXT = "_widened", "_forced", "_moved", "_next"
_MISSING = object()


@dataclass(frozen=True)
class _Forced:
    """Other settings have `given` this value. What the visitor `wanted` comes back when it fits."""

    wanted: object
    given: object


def widened() -> dict[str, Widget]:
    """The controls that were widened for an unusual value. They stay so, lest they jump in use."""
    widgets: dict[str, Widget] = st.session_state.setdefault(_WIDENED, {})
    return widgets


def widget_of(key: str) -> Widget:
    return widened().get(key, SETTINGS[key].widget)


def moved() -> set[str]:
    """The settings that another choice has just changed."""
    keys: set[str] = st.session_state.setdefault(_MOVED, set())
    return keys


def current() -> Values:
    """The value of each setting. One that is missing, or does not fit, has its default."""
    state, values = st.session_state, dict[str, Any]()
    wider, forced = widened(), state.setdefault(_FORCED, {})
    for key, setting in SETTINGS.items():
        widget = wider.get(key, setting.widget)
        held = wanted = state.get(key, _MISSING)
        if (earlier := forced.pop(key, None)) and earlier.given == held:
            wanted = earlier.wanted
        value = wanted
        if wanted is _MISSING or not widget.accepts(wanted, values):
            value = setting.default_for(values)
            if wanted is not _MISSING or callable(setting.default):
                forced[key] = _Forced(wanted, value)
        if held is _MISSING or not (value is held or value == held):
            state[key] = value
            if held is not _MISSING:
                moved().add(key)
        values[key] = widget.value(value)
    return values


def set_up(settings: Values) -> None:
    """Take these settings, and the default for every other. Call it before any control is drawn."""
    values, forced = dict[str, Any](), st.session_state.setdefault(_FORCED, {})
    forced.clear()
    for key, setting in SETTINGS.items():
        # Assigned, not deleted: the browser only hears of a value that is assigned.
        held = st.session_state[key] = settings.get(key, setting.default_for(values))
        values[key] = setting.widget.value(held)
        if key not in settings and callable(setting.default):
            forced[key] = _Forced(_MISSING, held)


def rerun_with(**settings: object) -> None:
    """Run the page again with these values. Only then can a drawn control be assigned."""
    st.session_state[_NEXT] = settings
    st.rerun()


def begin_run() -> None:
    st.session_state.update(st.session_state.pop(_NEXT, {}))
    moved().clear()
