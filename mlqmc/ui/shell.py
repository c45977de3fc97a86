"""What every page sits in: the menu, the heading and its actions, and notes on bad input."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mlqmc.app_files import APP_ROOT
from mlqmc.checks import InputError
from mlqmc.ui import screen
from mlqmc.ui.display import refusal, verbatim
from mlqmc.ui.sharing import address
from mlqmc.ui.sharing.actions import draw_actions
from mlqmc.ui.sharing.record import begin_record, this_run


@dataclass(frozen=True)
class Page:
    """The script pages/NAME.py, served at /NAME. People keep links, so a name never changes."""

    name: str
    title: str


# In the order of the menu, which is that of the lesson. The first is served at /.
PAGES = (
    Page("price", "Price"),
    Page("points", "Points"),
    Page("constructions", "Constructions"),
    Page("regression", "Regression"),
    Page("levels", "Levels"),
    Page("compare", "Compare"),
    Page("what_if", "What if"),
    Page("scenarios", "Spreadsheet"),
    Page("paper", "The paper"),
)

# Streamlit's own margin would push the first plots off a laptop's screen. On a phone, the actions
# go under the heading and do not squeeze it.
_STYLE = """<style>
[data-testid=stMainBlockContainer] {padding-top: 4rem}
div:has(> .st-key-heading) {min-width: min(100%, 24rem)}
</style>"""

_heading = ContextVar[DeltaGenerator | None]("the place of the page's heading", default=None)


class _PageEndedError(Exception):
    pass


def run() -> None:
    """Draw the menu and the page that the visitor asked for."""
    menu = [
        st.Page(
            APP_ROOT / "pages" / f"{page.name}.py",
            title=page.title,
            url_path=page.name,
            default=page is PAGES[0],
        )
        for page in PAGES
    ]
    script = st.navigation(menu, position="top")
    # No Material icon here or in the menu: the browser would fetch it from Google for its tab.
    st.set_page_config(f"{script.title} · mlqmc", "📉", layout="wide")
    st.html(_STYLE)
    name = script.url_path or PAGES[0].name
    screen.begin_run(name)
    notes = address.follow(name, this_run().used)
    record = begin_record()
    heading, actions = _top(notes)
    token = _heading.set(heading)
    try:
        script.run()
    except _PageEndedError:
        pass
    except InputError as error:
        address.retry_without(error)
        refusal(error)
    finally:
        _heading.reset(token)
    query = address.publish(record.used)
    with actions:
        draw_actions(name, script.url_path, record, query)
    screen.end_run()


def _top(notes: list[str]) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Draw the notes on a link, under places for the heading and the actions."""
    # One block, with or without notes, so that the controls below keep their places.
    with st.container():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            heading = st.container(key="heading")
            actions = st.container(horizontal=True, width="content", key="actions")
        if notes:
            lines = "\n".join(f"- {verbatim(note)}" for note in notes)
            st.warning(lines, title="Part of this link could not be used")
    return heading, actions


def page(heading: str) -> None:
    """Begin a page. This is the first call of every page script."""
    place = _heading.get()
    if place is None:
        # When a new server's first request is a deep link, Streamlit runs the page's script
        # without app.py. Run it again inside the shell, and drop the rest of this run.
        run()
        st.stop()
    this_run().heading = heading
    place.title(heading, anchor=False)


def stop() -> NoReturn:
    """End a page early. After `st.stop`, its address and its actions could not be finished."""
    raise _PageEndedError
