"""The result cache. Threads meet at events, so no test depends on how long anything takes."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mlqmc import progress, ui
from mlqmc.ui.computing.cache import ResultCache
from waiting import PATIENCE


class GaveUp(BaseException):
    """Like Streamlit's own signal to stop, this is not an Exception."""


def ignore(fraction):
    pass


def give_up(fraction):
    raise GaveUp


def computed(cache, keys, size=1):
    """Ask for each key in turn, and return those that had to be computed."""
    missed = []
    for key in keys:
        cache.get(key, lambda key=key: missed.append(key) or bytes(size), ignore)
    return "".join(missed)


class HeldWork:
    """Work that reports half done, and then waits to be released."""

    def __init__(self):
        self.calls = 0
        self.halfway, self.release = threading.Event(), threading.Event()

    def __call__(self):
        self.calls += 1
        progress.report(0.5)
        self.halfway.set()
        assert self.release.wait(PATIENCE)
        progress.report(1.0)
        return ["result"]


@pytest.fixture
def cache():
    return ResultCache(max_entries=2, max_bytes=10_000)


def test_the_least_recently_used_entry_goes_first(cache):
    assert computed(cache, "abacab") == "abcb"


def test_the_total_size_is_bounded(cache):
    assert computed(cache, "aaba", size=6_000) == "aba"


def test_a_result_larger_than_the_cache_does_not_empty_it(cache):
    computed(cache, "a")
    assert computed(cache, "bb", size=20_000) == "bb"
    assert computed(cache, "a") == ""


def test_a_failure_is_not_kept(cache):
    with pytest.raises(ZeroDivisionError):
        cache.get("a", lambda: 1 / 0, ignore)
    assert computed(cache, "a") == "a"


def test_concurrent_requests_share_one_computation_and_its_progress(cache):
    work, heard = HeldWork(), [threading.Event() for _ in range(5)]
    with ThreadPoolExecutor(len(heard)) as pool:
        requests = [
            pool.submit(cache.get, "a", work, lambda done, event=event: done == 0.5 and event.set())
            for event in heard
        ]
        assert all(event.wait(PATIENCE) for event in heard)
        work.release.set()
    assert work.calls == 1
    assert all(request.result() is requests[0].result() for request in requests)


def test_other_keys_and_impatient_waiters_do_not_wait_for_the_work(cache):
    work = HeldWork()
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache.get, "a", work, ignore)
        assert work.halfway.wait(PATIENCE)
        assert computed(cache, "b") == "b"
        with pytest.raises(GaveUp):
            cache.get("a", work, give_up)
        work.release.set()
    assert (first.result(), work.calls) == (["result"], 1)


def test_a_waiter_takes_over_abandoned_work(cache):
    work = HeldWork()
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache.get, "a", work, lambda done: done == 1 and give_up(done))
        assert work.halfway.wait(PATIENCE)
        assert cache.get("a", work, lambda done: work.release.set()) == ["result"]
    assert isinstance(first.exception(), GaveUp)
    assert work.calls == 2


@pytest.mark.parametrize(
    "make", [lambda: [(float(k),) for k in range(200)], lambda: np.zeros(2000)[:1]]
)
def test_a_result_counts_for_the_memory_that_it_holds(cache, make):
    assert len(pickle.dumps(make())) < 3_000
    cache.get("a", make, ignore)
    assert "a" not in cache


def test_a_figure_is_shared_by_those_who_have_the_very_same_results():
    def build(curves, *, log=False):
        return [list(curves), log]

    first, second = {"value": 1}, {"value": 1}
    figure = ui.shared_picture(build, [first, second])
    assert ui.shared_picture(build, [first, second]) is figure
    assert ui.shared_picture(build, [first, first]) is not figure
    assert ui.shared_picture(build, [first, second], log=True) == [[first, second], True]
    # A result that has been dropped could leave its id to the next.
    assert all(ui.shared_picture(build, [[k]])[0] == [[k]] for k in range(200))
