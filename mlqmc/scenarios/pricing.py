"""Pricing the rows of a sheet. A row's numbers do not depend on where or when it is priced."""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from mlqmc import checks, limits, progress
from mlqmc.checks import InputError
from mlqmc.engine.adaptive import Goal
from mlqmc.engine.result import with_error
from mlqmc.finance.price import quote
from mlqmc.runtime.processes import ProcessPool
from mlqmc.runtime.threads import checked_workers, in_order
from mlqmc.scenarios.contracts import blaming, contract
from mlqmc.scenarios.sheet import Column, Row, Sheet

# Starting processes takes over a second. They start once this much work is seen to be left.
WORTH_PROCESSES_SECONDS = 5.0
TRIAL_SECONDS = 0.3
# Handing over one short row costs nearly as much as pricing it.
CHUNK_SECONDS, LARGEST_CHUNK = 0.1, 50


@dataclass(frozen=True, slots=True)
class Outcome:
    """A row that was refused has a message and no price. One that fell short has both."""

    price: float | None = None
    error: float | None = None
    converged: bool = False
    message: str = ""

    @property
    def digits(self) -> str:
        price, error = self.price, self.error
        return "" if price is None or error is None else with_error(price, error)


@dataclass(frozen=True, repr=False)
class PricedSheet:
    """A sheet, and the outcome of each of its rows. It prints as a line for each."""

    sheet: Sheet
    outcomes: tuple[Outcome, ...]

    def __repr__(self) -> str:
        return "\n".join(
            f"row {row.number}: {outcome.digits}" if outcome.converged else outcome.message
            for row, outcome in zip(self.sheet.rows, self.outcomes, strict=True)
        )


@dataclass(frozen=True)
class Pricer:
    """Prices one row of a sheet. It holds no rows, so it is cheap to send to a worker."""

    columns: tuple[Column, ...]
    decimal: str | None
    tol: float
    seed: int
    max_seconds: float
    workers: int

    @classmethod
    def checked(
        cls, sheet: Sheet, *, tol: float, seed: int, max_seconds: float, workers: int | None
    ) -> "Pricer":
        Goal.checked(tol, seed, max_seconds, workers)
        return cls(sheet.columns, sheet.decimal, tol, seed, max_seconds, checked_workers(workers))

    def each(self, rows: Sequence[Row]) -> list[Outcome]:
        return [self(row) for row in rows]

    def __call__(self, row: Row) -> Outcome:
        try:
            with blaming(row, self.columns):
                result = quote(
                    *contract(row, self.columns, self.decimal),
                    tol=self.tol,
                    seed=self.seed,
                    max_seconds=self.max_seconds,
                    workers=self.workers,
                )
        except InputError as error:
            return Outcome(message=str(error))
        message = result.message and f"row {row.number}: {result.message}"
        return Outcome(float(result.value), float(result.error), bool(result.converged), message)


def on_this_machine(pricer: Pricer, rows: Sequence[Row]) -> Generator[Outcome, None, None]:
    """Threads share each row of a short run. In a long one, processes take whole rows."""
    started, workers = time.perf_counter(), pricer.workers
    for done, row in enumerate(rows):
        elapsed, left = time.perf_counter() - started, len(rows) - done
        is_long = elapsed > TRIAL_SECONDS and elapsed * left > WORTH_PROCESSES_SECONDS * done
        if workers > 1 and is_long and left >= 4 * workers:
            size = min(CHUNK_SECONDS * done / elapsed, left / (4 * workers), LARGEST_CHUNK)
            yield from _in_processes(pricer, rows, done, max(1, int(size)))
            return
        with progress.part(done / len(rows), (done + 1) / len(rows)):
            outcome = pricer(row)
        yield outcome


def _in_processes(pricer: Pricer, rows: Sequence[Row], first: int, size: int) -> Iterator[Outcome]:
    """The rows from `first` on, in chunks of `size`. Those of a lost process are priced here."""
    starts = range(first, len(rows), size)
    chunks = (rows[start : start + size] for start in starts)
    with (
        closing(ProcessPool(pricer.workers)) as pool,
        closing(pool.map(replace(pricer, workers=1).each, chunks)) as results,
    ):
        for start, outcomes in zip(starts, results, strict=True):
            progress.report((start + len(outcomes)) / len(rows))
            yield from outcomes


def on_cluster(pricer: Pricer, rows: Sequence[Row]) -> Generator[Outcome, None, None]:
    """For use within `cluster.connected`, which sends the rows in chunks that suit their cost."""
    for done, outcome in enumerate(in_order(replace(pricer, workers=1), rows, 1), 1):
        progress.report(done / len(rows))
        yield outcome


def price_sheet(
    sheet: Sheet, *, tol: float = 1e-3, seed: int = 0, max_seconds: float = 600
) -> PricedSheet:
    """An outcome for every row, within `max_seconds` for them all. No row raises or warns."""
    if not isinstance(sheet, Sheet):
        checks.refuse("sheet", sheet, "a result of read_sheet")
    max_seconds = checks.number("max_seconds", max_seconds, limits.MIN_SECONDS, math.inf)
    pricer = Pricer.checked(sheet, tol=tol, seed=seed, max_seconds=max_seconds, workers=None)
    late = Outcome(message=f"not priced, as {max_seconds:g} s ran out: use mlqmc batch")
    deadline, outcomes = time.perf_counter() + max_seconds, []
    for row in progress.each(sheet.rows):
        # One hard row must leave time for those after it.
        share = (deadline - time.perf_counter()) / (1 if row is sheet.rows[-1] else 2)
        in_time = share >= limits.MIN_SECONDS
        outcomes.append(
            replace(pricer, max_seconds=float(f"{share:.2g}"))(row) if in_time else late
        )
    return PricedSheet(sheet, tuple(outcomes))
