"""Lets a few computations run at once, the oldest request first, and makes long ones give way.

If thirty ran together they would fight over the cores and the GIL, and all would finish last.
"""

import math
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from mlqmc import progress

Result = TypeVar("Result")

# A request keeps its place for this much computing, enough for any usual page on a busy server.
# Each further second moves it SETBACK seconds back in the queue: it is slowed but never starved.
GRACE_SECONDS, SETBACK = 4.0, 3.0
SHORTEST_TURN_SECONDS = 0.05
# Work that reports no progress cannot give way, so after this long the queue goes round it.
SILENCE_SECONDS = 2.0
POLL_SECONDS = 0.2
# The server counts as crowded for this long after anyone has had to wait.
CROWDED_SECONDS = 30.0


@dataclass(eq=False)
class Request:
    """One run of a page, which may need several computations."""

    arrived: float
    served: float = 0.0

    @property
    def place(self) -> float:
        return self.arrived + SETBACK * max(0.0, self.served - GRACE_SECONDS)


class Turns:
    def __init__(self, at_once: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._at_once, self._clock = at_once, clock
        self._lock = threading.Lock()
        self._running: dict[Request, float] = {}  # since when
        self._waiting: dict[Request, threading.Event] = {}
        self._crowded_until = -math.inf

    @property
    def crowded(self) -> bool:
        return self._clock() < self._crowded_until

    def request(self) -> Request:
        return Request(self._clock())

    def run(self, request: Request, work: Callable[[], Result]) -> Result:
        """Do `work` in turn. At a report of progress, it pauses while others are ahead of it.

        The caller's watcher hears the progress, also while waiting, and may raise to give up.
        """
        # The watcher below hides the caller's, which this copy still sees.
        outside = copy_context()

        def report(fraction: float) -> None:
            outside.run(progress.report, fraction)

        def give_way(fraction: float) -> None:
            report(fraction)
            if self._clock() - self._running[request] >= SHORTEST_TURN_SECONDS:
                self._queue(request, partial(report, fraction))

        try:
            self._queue(request, partial(report, 0.0))
            with progress.watch(give_way):
                return work()
        finally:
            with self._lock:
                self._waiting.pop(request, None)
                self._end_turn(request)
                self._admit()

    def _queue(self, request: Request, waiting: Callable[[], object]) -> None:
        with self._lock:
            self._end_turn(request)
            called = self._waiting[request] = threading.Event()
            self._admit()
        while not called.wait(POLL_SECONDS):
            waiting()
            with self._lock:
                self._admit()

    def _end_turn(self, request: Request) -> None:
        if request in self._running:
            request.served += self._clock() - self._running.pop(request)

    def _admit(self) -> None:
        now = self._clock()
        busy = sum(now - since < SILENCE_SECONDS for since in self._running.values())
        queue = sorted(self._waiting, key=lambda request: request.place)
        for request in queue[: max(0, self._at_once - busy)]:
            self._running[request] = now
            self._waiting.pop(request).set()
        if self._waiting:
            self._crowded_until = now + CROWDED_SECONDS
