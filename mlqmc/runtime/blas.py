"""Holds BLAS to one thread during our work, and then gives the host its own setting back.

BLAS's threads would compete with ours, and could change the order of its sums.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# Libraries, each with the number of threads that it had.
Limited = list[tuple[Any, int]]


@cache
def _loaded() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _libraries(per_thread: bool) -> list[Any]:
    """Those that have a limit for each calling thread, or those with one for the process."""
    return [library for library in _loaded() if _is_per_thread(library) == per_thread]


def _is_per_thread(library: Any) -> bool:
    api, layer = library.internal_api, getattr(library, "threading_layer", "")
    return bool(api == "mkl" or (api, layer) == ("openblas", "openmp"))


def _set(library: Any, threads: int) -> None:
    library.set_num_threads(threads)
    # Otherwise only this thread could change OpenBLAS's limit again.
    if release := getattr(library, "clear_controlling_thread", None):
        release()


def _limit(libraries: list[Any]) -> Limited:
    found = [(library, library.get_num_threads() or 1) for library in libraries]
    for library in (library for library, threads in found if threads > 1):
        _set(library, 1)
    # One that another of the host's threads controls has ignored us, and is not ours to restore.
    return [(own, threads) for own, threads in found if threads > 1 == own.get_num_threads()]


def _restore(limited: Limited) -> None:
    for library, threads in limited:
        _set(library, threads)


def hold_this_thread() -> None:
    """For a thread of our own: some builds have a limit for each, which need not be lifted."""
    _limit(_libraries(per_thread=True))


class _SerialBlas:
    """The first caller in sets the process's limits, and the last one out lifts them."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock, self._inside = threading.Lock(), 0
        self._shared: Limited = []

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._inside == 0:
                self._shared = _limit(_libraries(per_thread=False))
            own = _limit(_libraries(per_thread=True))
            self._inside += 1
        try:
            yield
        finally:
            with self._lock:
                _restore(own)
                self._inside -= 1
                if self._inside == 0:
                    _restore(self._shared)


serial_blas = _SerialBlas()

# A forked child has none of its parent's threads.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=serial_blas.reset)
