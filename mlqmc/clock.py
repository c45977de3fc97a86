"""The clock of time limits. It stands still while a thread's work is held up for others'."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Result = TypeVar("Result")


class _State(threading.local):
    stood_still = 0.0
    timeouts = 0


_state = _State()
_processor_time = False


def now() -> float:
    """In seconds. Only readings from one thread can be compared."""
    seconds = time.process_time() if _processor_time else time.perf_counter()
    return seconds - _state.stood_still


def count_processor_time() -> None:
    """From now on, the clock also stands still while other processes have the cores.

    It is for a process that does one computation at a time, on one thread.
    """
    global _processor_time
    _processor_time = True


@contextmanager
def paused() -> Iterator[None]:
    before = now()
    try:
        yield
    finally:
        _state.stood_still += now() - before


def note_timeout() -> None:
    """Say that a time limit has cut some work short."""
    _state.timeouts += 1


def with_timeout_noted(work: Callable[[], Result]) -> tuple[Result, bool]:
    """The result, and whether a time limit has shaped it, so that it could differ next time."""
    before = _state.timeouts
    return work(), _state.timeouts > before
