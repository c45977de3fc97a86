"""Remembers which controls the browser is showing."""

import streamlit as st

_PAGE, _BEFORE, _NOW = "_page", "_drawn_before", "_drawn_now"


def begin_run(page: str) -> None:
    state = st.session_state
    state[_BEFORE] = state[_NOW] if state.get(_PAGE) == page else set()
    state[_PAGE], state[_NOW] = page, set()


def is_new_on_screen(key: str) -> bool:
    """Note that a control is being drawn, and say whether the last run left it out."""
    st.session_state[_NOW].add(key)
    return key not in st.session_state[_BEFORE]
