"""The queue of computations. Its clock is ours, and threads meet at events."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mlqmc import progress
from mlqmc.ui import turns

PATIENCE = 30


class GaveUp(BaseException):
    pass


class Hall:
    """One turn at a time, and a note of the order in which work was done."""

    def __init__(self, pool):
        self.now, self.done, self.pool = 0.0, [], pool
        self.turns = turns.Turns(1, clock=lambda: self.now)

    def join(self, name, *, arrived, when_waiting=lambda: None):
        """Ask on another thread, and return once that has had to wait."""
        queued = threading.Event()

        def ask():
            with progress.watch(lambda fraction: (queued.set(), when_waiting())):
                self.turns.run(turns.Request(arrived), lambda: self.done.append(name))

        future = self.pool.submit(ask)
        assert queued.wait(PATIENCE)
        return future

    def hold(self, work):
        return self.turns.run(self.turns.request(), work)


@pytest.fixture
def hall(monkeypatch):
    monkeypatch.setattr(turns, "POLL_SECONDS", 0.002)
    monkeypatch.setattr(turns, "GRACE_SECONDS", 1.5)
    with ThreadPoolExecutor(4) as pool:
        hall = Hall(pool)
        yield hall
        hall.now += 1e6


def finish(futures):
    for future in futures:
        future.result(PATIENCE)


def test_the_oldest_request_goes_first(hall):
    finish(hall.hold(lambda: [hall.join(arrived, arrived=arrived) for arrived in (3, 1, 2)]))
    assert hall.done == [1, 2, 3]


@pytest.mark.parametrize(
    ("seconds", "order"), [(1.0, ["first", "second"]), (1.9, ["second", "first"])]
)
def test_only_long_work_gives_way(hall, seconds, order):
    def work():
        second = hall.join("second", arrived=0.5)
        hall.now = seconds
        progress.report(0.5)
        hall.done.append("first")
        return [second]

    finish(hall.hold(work))
    assert hall.done == order


def test_the_queue_goes_round_silent_work(hall):
    def work():
        second = hall.join("second", arrived=0.5)
        assert hall.done == []
        hall.now = turns.SILENCE_SECONDS
        finish([second])

    hall.hold(work)
    assert hall.done == ["second"]


def test_a_visitor_who_leaves_the_queue_costs_nothing(hall):
    def give_up():
        raise GaveUp

    def work():
        gone = hall.join("gone", arrived=1, when_waiting=give_up)
        assert isinstance(gone.exception(PATIENCE), GaveUp)
        return [hall.join("next", arrived=2)]

    finish(hall.hold(work))
    assert hall.done == ["next"]


def test_failed_work_frees_its_turn(hall):
    waiting = []

    def work():
        waiting.append(hall.join("next", arrived=1))
        raise GaveUp

    with pytest.raises(GaveUp):
        hall.hold(work)
    finish(waiting)
    assert hall.done == ["next"]


def test_the_caller_hears_the_progress(hall):
    heard = []
    with progress.watch(heard.append):
        assert hall.hold(lambda: list(progress.each("ab"))) == ["a", "b"]
    assert heard == [0.5, 1.0]
