"""What every page sits in: the menu, the heading, and the message for bad input."""

from contextvars import ContextVar
from dataclasses import dataclass

import streamlit as st

from mlqmc.app_files import APP_ROOT
from mlqmc.checks import InputError
from mlqmc.ui.display import refusal
from mlqmc.ui.screen import begin_run


@dataclass(frozen=True)
class Page:
    """The script pages/NAME.py, served at /NAME. People keep links, so a name never changes."""

    name: str
    title: str


# In the order of the menu. The first is served at /.
PAGES = (
    Page("price", "Price"),
    Page("compare", "Compare"),
    Page("constructions", "Constructions"),
    Page("regression", "Regression"),
    Page("levels", "Levels"),
    Page("points", "Points"),
    Page("paper", "The paper"),
)

# Streamlit's own margin would push the first plots off a laptop's screen.
_STYLE = "<style>[data-testid=stMainBlockContainer] {padding-top: 4rem}</style>"

_inside = ContextVar("inside the shell", default=False)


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
    chosen = st.navigation(menu, position="top")
    # No Material icon here or in the menu: the browser would fetch it from Google for its tab.
    st.set_page_config(f"{chosen.title} · mlqmc", "📉", layout="wide")
    st.html(_STYLE)
    begin_run(chosen.title)
    token = _inside.set(True)
    try:
        chosen.run()
    except InputError as error:
        refusal(error)
    finally:
        _inside.reset(token)


def page(heading: str) -> None:
    """Begin a page. This is the first call of every page script."""
    if not _inside.get():
        # When a new server's first request is a deep link, Streamlit runs the page's script
        # without app.py. Run it again inside the shell, and drop the rest of this run.
        run()
        st.stop()
    st.title(heading, anchor=False)
