import os
import signal
from functools import partial

import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import progress
from mlqmc.engine.errands import Errands

RUN = partial(mlqmc.estimate, PAPER_OPTION, MARKET, levels=6)


@pytest.fixture(scope="module")
def errands():
    errands = Errands(most=0)
    errands.start_one()
    yield errands
    errands.close()


def test_a_child_gives_the_same_numbers_and_the_same_refusals(errands):
    assert errands.run(os.getpid) != os.getpid()
    assert errands.run(partial(RUN, samples=64)).value == RUN(samples=64).value
    with pytest.raises(mlqmc.InputError, match="samples"):
        errands.run(partial(RUN, samples=0))


def test_a_watcher_can_abandon_a_childs_work_and_the_child_lives_on(errands):
    def give_up(fraction):
        raise KeyboardInterrupt

    child = errands.run(os.getpid)
    with pytest.raises(KeyboardInterrupt), progress.watch(give_up):
        errands.run(partial(RUN, samples=2**24))
    assert errands.run(os.getpid) == child


def test_what_a_child_cannot_do_is_done_here(errands):
    assert errands.run(lambda: os.getpid()) == os.getpid()
    with pytest.raises(ZeroDivisionError):
        errands.run(partial(divmod, 1, 0))
    os.kill(errands.run(os.getpid), signal.SIGKILL)
    assert errands.run(os.getpid) == os.getpid()
