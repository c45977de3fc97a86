"""Runs whole calls in other processes, so that several of them do not share one GIL.

A child reads pickled calls from its standard input. It reports progress and waits for an answer,
so the caller's watcher can pause or abandon the call just as it can in this process.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast

from mlqmc import progress
from mlqmc.checks import InputError
from mlqmc.engine import parallel

Result = TypeVar("Result")

REPORT_SECONDS = 0.03
PROGRESS, RESULT, REFUSED, FAILED = range(4)


class _Child:
    def __init__(self) -> None:
        # The same copy of the package, whether or not it is installed.
        start = f"import sys; sys.path.insert(0, sys.argv[1]); import {__name__} as m; m.serve()"
        command = [sys.executable, "-c", start, str(Path(__file__).parents[2])]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, message: object) -> None:
        _write(cast(IO[bytes], self._process.stdin), message)

    def receive(self) -> tuple[int, Any]:
        return cast(tuple[int, Any], pickle.load(cast(IO[bytes], self._process.stdout)))

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()


class Errands:
    """Up to `most` children, started when first wanted. They end when this process does."""

    def __init__(self, most: int) -> None:
        self._idle: queue.SimpleQueue[_Child] = queue.SimpleQueue()
        self._room = threading.Semaphore(most)

    def run(self, work: Callable[[], Result]) -> Result:
        """`work()`, in a child if one is ready and can do it, and otherwise here."""
        try:
            call = pickle.dumps(work)
            child = self._idle.get_nowait()
        except queue.Empty:
            if self._room.acquire(blocking=False):
                threading.Thread(target=self.start_one, daemon=True).start()
            return work()
        except (pickle.PicklingError, AttributeError, TypeError):
            return work()
        try:
            kind, value = self._follow(child, call)
        except (EOFError, OSError, pickle.UnpicklingError):
            kind, value = FAILED, None
        if kind == REFUSED:
            raise InputError(value)
        # Whatever else went wrong is repeated here, where its traceback is of use.
        return cast(Result, value) if kind == RESULT else work()

    def start_one(self) -> None:
        with suppress(EOFError, OSError):
            child = _Child()
            child.receive()  # once its imports are done
            self._idle.put(child)

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()

    def _follow(self, child: _Child, call: bytes) -> tuple[int, Any]:
        in_step = False
        try:
            child.send(call)
            while (message := child.receive())[0] == PROGRESS:
                try:
                    progress.report(message[1])
                except BaseException:
                    child.send(False)
                    in_step = child.receive()[0] != PROGRESS
                    raise
                child.send(True)
            in_step = True
            return message
        finally:
            if in_step:
                self._idle.put(child)
            else:
                child.close()
                self._room.release()


class _Abandoned(BaseException):
    pass


def serve() -> None:
    """A child's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The other cores belong to the other children.
    parallel.CORES = 1
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a stray print cannot corrupt an answer
    due = 0.0

    def report(fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            _write(answers, (PROGRESS, fraction))
            if not pickle.load(calls):
                raise _Abandoned
            due = time.monotonic() + REPORT_SECONDS

    with suppress(EOFError, OSError):
        _write(answers, (RESULT, None))
        while call := pickle.load(calls):
            try:
                with progress.watch(report):
                    _write(answers, (RESULT, pickle.loads(call)()))
            except InputError as error:
                _write(answers, (REFUSED, str(error)))
            except (Exception, _Abandoned):
                _write(answers, (FAILED, None))


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
