"""Remembers which controls the browser is showing.

The browser starts a new control at its minimum, unless the run that draws it assigns its value.
But assigning to a control that is showing pulls it back from under the visitor's finger.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile

import streamlit as st

_KEY = "_screen"

Control = tuple[str, object]


@dataclass
class _Screen:
    page: str = ""
    showing: list[Control] = field(default_factory=list)
    drawn: list[Control] = field(default_factory=list)
    touched: str | None = None


def _screen() -> _Screen:
    screen: _Screen = st.session_state.setdefault(_KEY, _Screen())
    return screen


def begin_run(page: str) -> None:
    screen = _screen()
    if screen.page != page:
        screen.page, screen.showing, screen.touched = page, [], None
    # A run that was cut short leaves the controls that it did not reach, unless it had begun to
    # draw others in their place. Those may never have reached the browser.
    pairs = zip(screen.showing, screen.drawn, strict=False)
    same = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
    if same < len(screen.drawn):
        screen.showing = screen.showing[:same]
    screen.drawn = []


def page() -> str:
    return _screen().page


def mark() -> Callable[[], None]:
    """A function that begins a run of only what is drawn from here on."""
    before = list(_screen().drawn)

    def rewind() -> None:
        _screen().drawn = list(before)

    return rewind


def end_run() -> None:
    screen = _screen()
    screen.showing, screen.touched = screen.drawn, None


def touch(key: str) -> None:
    """Note that the visitor has changed a control, which must then be showing."""
    _screen().touched = key


def is_new_on_screen(key: str, shape: object) -> bool:
    """Note that a control is being drawn, and say whether the browser may lack it."""
    screen = _screen()
    screen.drawn.append((key, shape))
    return key != screen.touched and (key, shape) not in screen.showing
