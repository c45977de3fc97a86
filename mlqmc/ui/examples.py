"""The Try buttons. Each sets up an example, and leaves a sentence on what it did."""

from dataclasses import dataclass

import streamlit as st

from mlqmc.ui import screen, state
from mlqmc.ui.controls import spelled
from mlqmc.ui.settings import SETTINGS
from mlqmc.ui.settings.widgets import Values

_KEY = "_experiment"


@dataclass(frozen=True)
class Experiment:
    """Settings that show something, with the `view` that shows it, and a line on where to look."""

    title: str
    help: str
    settings: Values


_RESET = Experiment("Start again", "Put every setting back to its default.", {})


def experiments(*offers: Experiment) -> None:
    """Draw a button for each experiment. One click sets it up, from the default settings."""
    with st.container(horizontal=True, vertical_alignment="center", key="experiments"):
        st.markdown("**Try:**", width="content")
        for offer in offers:
            st.button(offer.title, help=offer.help, on_click=_set_up, args=(offer,))
        st.button(_RESET.title, help=_RESET.help, type="tertiary", on_click=_set_up, args=(_RESET,))


def draw_note(page: str) -> None:
    """Say what the last experiment did, for as long as its settings stand."""
    tried: tuple[str, Experiment, Values] | None = st.session_state.get(_KEY)
    if tried is None:
        return
    own_page, offer, values = tried
    now = state.current()
    if own_page != page or any(now[key] != values[key] for key in offer.settings):
        del st.session_state[_KEY]
        return
    changes = [
        f"{SETTINGS[key].name} = {spelled(key, held, now)}"
        for key, held in offer.settings.items()
        if key not in ("view", "payoff")
    ]
    st.info(
        f"**{offer.title}.** {offer.help} *Settings: {'; '.join([*changes, 'all else default'])}.*"
    )


def _set_up(offer: Experiment) -> None:
    state.set_up({"tour": st.session_state["tour"], **offer.settings})
    st.session_state[_KEY] = None if offer is _RESET else (screen.page(), offer, state.current())
