import operator
import os
import signal
import sys
import time
from contextlib import closing
from functools import partial

import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import progress
from mlqmc.runtime import processes
from mlqmc.runtime.processes import ProcessPool

RUN = partial(mlqmc.estimate, PAPER_OPTION, MARKET, levels=6)


@pytest.fixture(scope="module")
def pool():
    pool, deadline = ProcessPool(size=1), time.monotonic() + 60
    while pool.run(os.getpid) == os.getpid():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    yield pool
    pool.close()


def test_a_child_gives_the_same_numbers_and_the_same_refusals(pool):
    assert pool.run(os.getpid) != os.getpid()
    assert pool.run(partial(RUN, samples=64)).value == RUN(samples=64).value
    with pytest.raises(mlqmc.InputError, match="samples") as refusal:
        pool.run(partial(RUN, samples=0))
    assert refusal.value.field == "samples"


def test_a_map_keeps_its_order_and_loses_no_job_with_its_process():
    pool = ProcessPool(size=1)
    with closing(pool):
        while pool.run(os.getpid) == os.getpid():
            time.sleep(0.05)
        assert set(pool.map(operator.call, [os.getpid] * 3)) - {os.getpid()}
        jobs = [f"import os; os.getpid() == {os.getpid()} or os._exit(1)"] * 5
        assert list(pool.map(exec, jobs)) == [None] * 5
        assert list(pool.map(abs, range(-20, 0))) == list(range(20, 0, -1))


def test_a_watcher_can_abandon_a_childs_work_and_the_child_lives_on(pool):
    def give_up(fraction):
        raise KeyboardInterrupt

    child = pool.run(os.getpid)
    with pytest.raises(KeyboardInterrupt), progress.watch(give_up):
        pool.run(partial(RUN, samples=2**24))
    assert pool.run(os.getpid) == child


def test_what_a_child_cannot_do_is_done_here(pool):
    assert pool.run(lambda: os.getpid()) == os.getpid()
    with pytest.raises(ZeroDivisionError):
        pool.run(partial(divmod, 1, 0))
    os.kill(pool.run(os.getpid), signal.SIGKILL)
    assert pool.run(os.getpid) == os.getpid()


def gets_a_child(pool):
    deadline = time.monotonic() + 60
    while pool.run(os.getpid) == os.getpid() and time.monotonic() < deadline:
        time.sleep(0.05)
    return pool.run(os.getpid) != os.getpid()


def test_a_stray_module_in_the_working_folder_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("open('ran', 'w').close(); raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    with closing(ProcessPool(size=1)) as pool:
        assert gets_a_child(pool)
    assert not (tmp_path / "ran").exists()


def test_a_child_that_failed_to_start_is_replaced(monkeypatch):
    paths = iter([[], sys.path])
    monkeypatch.setattr(processes, "_search_path", lambda: next(paths))
    monkeypatch.setattr(processes, "RETRY_SECONDS", 0.0)
    with closing(ProcessPool(size=1)) as pool:
        assert gets_a_child(pool)
