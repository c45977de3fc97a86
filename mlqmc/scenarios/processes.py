"""Local processes, for jobs too short for threads, which would only queue for the interpreter."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection

from mlqmc.engine.parallel import Job, Result

JOBS_AHEAD = 4  # for each process


def in_processes(
    run: Callable[[Job], Result], jobs: Iterable[Job], workers: int
) -> Iterator[Result]:
    """Like map. The processes end at once when this is closed or its own process dies."""
    context = multiprocessing.get_context("spawn")
    their_end, our_end = context.Pipe(duplex=False)
    queued: deque[Future[Result]] = deque()
    # Our end closes first, so that the pool's exit does not wait for a long job.
    with (
        their_end,
        ProcessPoolExecutor(workers, context, _follow, (their_end,)) as pool,
        our_end,
    ):
        for job in jobs:
            with _ctrl_c_blocked():
                queued.append(pool.submit(run, job))
            if len(queued) == JOBS_AHEAD * workers:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
        pool.shutdown()


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A process started in this block inherits it, so Ctrl-C cannot break into its imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(parent: Connection) -> None:
    def exit_when_closed() -> None:
        try:
            parent.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_closed, daemon=True).start()
