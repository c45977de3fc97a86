"""The places at the top of a page, and how a run of the page or of one fragment ends."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mlqmc.checks import InputError
from mlqmc.ui import screen
from mlqmc.ui.display import refusal
from mlqmc.ui.sharing import address
from mlqmc.ui.sharing.actions import draw_actions
from mlqmc.ui.sharing.record import this_run

_frame = ContextVar["Frame | None"]("the frame of this run", default=None)


class _PageEndedError(Exception):
    pass


@dataclass
class Frame:
    """`path` is the page's address below the app's."""

    page: str
    path: str
    heading: DeltaGenerator
    invitation: DeltaGenerator
    actions: DeltaGenerator
    subject: DeltaGenerator
    notes: DeltaGenerator
    finished: bool = False

    @classmethod
    def draw(cls, page: str, path: str) -> "Frame":
        # One block, with or without notes, so that all below it keeps its place.
        with st.container():
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                heading = st.container(key="heading")
                with st.container(horizontal=True, width="content", key="actions"):
                    invitation = st.container(width="content")
                    actions = st.container(horizontal=True, width="content")
            return cls(page, path, heading, invitation, actions, st.container(), st.container())

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _frame.set(self)
        try:
            yield
        finally:
            _frame.reset(token)

    def finish(self) -> None:
        """Make the address and the actions from what the page has used and shown."""
        record = this_run()
        query = address.publish(record.used)
        with self.actions:
            draw_actions(self.page, self.path, record, query)
        screen.end_run()
        self.finished = True


def this_frame() -> Frame | None:
    """None for a script that runs outside the shell."""
    return _frame.get()


def guarded(draw: Callable[[], object]) -> None:
    """Draw a part of a page. Bad input ends that part, with its message in place of the result."""
    try:
        draw()
    except _PageEndedError:
        pass
    except InputError as error:
        address.retry_without(error)
        refusal(error)


def stop() -> NoReturn:
    """End a page or a view early. After `st.stop`, its address and actions would be unfinished."""
    raise _PageEndedError
