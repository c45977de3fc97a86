import operator
import os
import signal
import sys
import time
from contextlib import closing, contextmanager
from functools import partial

import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import clock, progress
from mlqmc.runtime import processes
from mlqmc.runtime.processes import ProcessPool
from waiting import wait_until

RUN = partial(mlqmc.estimate, PAPER_OPTION, MARKET, levels=6)


@contextmanager
def pool_with_a_child(**options):
    with closing(ProcessPool(size=1, **options)) as pool:
        wait_until(lambda: pool.run(os.getpid) != os.getpid())
        yield pool


@pytest.fixture(scope="module")
def pool():
    with pool_with_a_child() as pool:
        yield pool


def test_a_child_gives_the_same_numbers_and_the_same_refusals(pool):
    assert pool.run(os.getpid) != os.getpid()
    assert pool.run(partial(RUN, samples=64)).value == RUN(samples=64).value
    with pytest.raises(mlqmc.InputError, match="samples") as refusal:
        pool.run(partial(RUN, samples=0))
    assert refusal.value.field == "samples"


def test_a_map_keeps_its_order_and_loses_no_job_with_its_process():
    with pool_with_a_child() as pool:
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


def test_a_stray_module_in_the_working_folder_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("open('ran', 'w').close(); raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    with pool_with_a_child():
        assert not (tmp_path / "ran").exists()


def test_a_child_that_failed_to_start_is_replaced(monkeypatch):
    paths = iter([[], sys.path])
    monkeypatch.setattr(processes, "_search_path", lambda: next(paths))
    monkeypatch.setattr(processes, "RETRY_SECONDS", 0.0)
    with pool_with_a_child():
        assert next(paths, None) is None


def test_in_the_background_a_child_gives_way_and_is_not_charged_for_it():
    def seconds_in_a_pause(pool):
        before = pool.run(clock.now)
        pool.run(partial(time.sleep, 0.3))
        return pool.run(clock.now) - before

    with pool_with_a_child() as pool, pool_with_a_child(background=True) as background:
        assert seconds_in_a_pause(background) < 0.25 < seconds_in_a_pause(pool)
        if hasattr(os, "nice"):
            assert background.run(partial(os.nice, 0)) > pool.run(partial(os.nice, 0))


@pytest.mark.skipif(os.name != "posix", reason="process groups")
def test_ctrl_c_does_not_reach_a_child():
    with pool_with_a_child() as pool:
        assert pool.run(os.getpgrp) != os.getpgrp()


def test_a_pool_is_filled_once(monkeypatch):
    started = []
    monkeypatch.setattr(ProcessPool, "_start_child", lambda pool: started.append(pool))
    pool = ProcessPool(size=3)
    pool.fill()
    pool.fill()
    assert len(started) == 3
