"""One visitor's wait, or bad luck with the clock, is not passed on to the next."""

import pytest

from cases import MARKET, PAPER_OPTION
from mlqmc import clock, progress
from mlqmc.app_files import APP_ROOT
from mlqmc.finance.price import quote
from mlqmc.scenarios import price_sheet, read_sheet
from ui.visitor import run, visitor_of

SHEET = read_sheet(APP_ROOT / "tests" / "released" / "clean.csv")


def test_time_spent_waiting_does_not_count(monkeypatch):
    waits = []
    monkeypatch.setattr(clock.time, "perf_counter", lambda: 1000.0 * len(waits))
    with progress.watch(waits.append):
        priced = price_sheet(SHEET, tol=0.05, max_seconds=20)
    assert len(waits) > len(SHEET.rows)
    assert all(outcome.converged for outcome in priced.outcomes)


@pytest.mark.parametrize("seconds", [1e-9, 600])
def test_a_timeout_is_noted(seconds):
    def one():
        return quote(PAPER_OPTION, MARKET, tol=1e-4, max_seconds=seconds, method="sampling")

    for work in (one, lambda: price_sheet(SHEET, tol=0.05, max_seconds=seconds)):
        assert clock.with_timeout_noted(work)[1] == (seconds < 1)


@pytest.mark.parametrize(("cut_short", "computed"), [(False, 1), (True, 2)])
def test_a_result_that_ran_out_of_time_stays_with_its_visitor(cut_short, computed):
    def script(work):
        from mlqmc import ui

        ui.compute("Working", work)

    def work():
        calls.append(clock.note_timeout() if cut_short else None)

    calls = []
    for _ in range(2):
        run(run(visitor_of(script, work)))
    assert len(calls) == computed
