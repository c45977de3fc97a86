"""`mlqmc batch`."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import BinaryIO

import click

from mlqmc.checks import InputError
from mlqmc.cli.progress_bar import progress_bar
from mlqmc.runtime.cluster import connected
from mlqmc.scenarios.pricing import Pricer, on_cluster, on_this_machine
from mlqmc.scenarios.reading import is_workbook, read_sheet
from mlqmc.scenarios.saving import ResultFile, Results
from mlqmc.scenarios.sheet import MAX_BYTES, Sheet
from mlqmc.scenarios.template import template

BAD_ROWS = 1
SIGNALLED = 128  # plus the signal's number, as a shell reports it
MESSAGES_SHOWN = 5


def _print_template(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(template(), nl=False)
        context.exit()


@click.command(context_settings={"show_default": True})
@click.argument("file", type=click.File("rb"))
@click.option(
    "--out",
    type=click.Path(dir_okay=False, writable=True, readable=False, path_type=Path),
    help="Write to this .csv, .tsv or .xlsx file.  [default: standard output]",
)
@click.option("--tol", default=1e-3, help="The largest error of each price, at 99% confidence.")
@click.option("--seed", default=0, help="The same seed gives the same numbers.")
@click.option("--max-seconds", default=60.0, help="For each row, which then keeps its estimate.")
@click.option("--workers", type=int, help="Cores of this machine.  [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="Price on this Dask cluster.")
@click.option("--encoding", help="The file's code page, such as cp1251.  [default: detected]")
@click.option(
    "--template",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_template,
    help="Print a file to start from, and exit.",
)
def batch(
    file: BinaryIO,
    out: Path | None,
    tol: float,
    seed: int,
    max_seconds: float,
    workers: int | None,
    scheduler: str | None,
    encoding: str | None,
) -> int:
    """Price each row of a CSV, TSV or xlsx file.

    It prints the rows with price, error, converged and message added, and exits with 1 if any row
    was refused or fell short of the tolerance.
    """
    data = file.read(MAX_BYTES + 1)
    with progress_bar("Reading"):
        sheet = read_sheet(data, encoding)
    pricer = Pricer.checked(sheet, tol=tol, seed=seed, max_seconds=max_seconds, workers=workers)
    if out and is_workbook(data) and out.resolve() == Path(file.name).resolve():
        raise InputError("--out would replace the workbook and lose its other contents")
    for note in sheet.notes:
        _say(note)
    results = None
    try:
        with ExitStack() as stack:
            signals = stack.enter_context(_Signals())
            if scheduler is not None:
                stack.enter_context(connected(scheduler))
            results = _open_results(sheet, out, stack)
            stack.enter_context(progress_bar(f"Pricing {len(sheet.rows):,} rows"))
            price_rows = on_this_machine if scheduler is None else on_cluster
            for outcome in stack.enter_context(closing(price_rows(pricer, sheet.rows))):
                with signals.held():
                    results.add(outcome)
            results.finish()
    except _Stopped as stop:
        _say(f"interrupted{_kept(results, sheet)}")
        return SIGNALLED + stop.number
    except InputError as error:
        raise InputError(f"{error}{_kept(results, sheet)}") from None
    except BrokenPipeError:
        raise  # The reader has seen enough, and click ends quietly.
    except OSError as error:
        failure = f"cannot write {out or 'the output'}: {error.strerror}"
        raise InputError(f"{failure}{_kept(results, sheet)}") from None
    messages = [outcome.message for outcome in results.outcomes if not outcome.converged]
    for message in messages[:MESSAGES_SHOWN]:
        _say(message)
    if len(messages) > MESSAGES_SHOWN:
        _say(f"{len(messages):,} of {len(sheet.rows):,} rows have a message: see that column")
    return BAD_ROWS if messages else 0


def _open_results(sheet: Sheet, out: Path | None, stack: ExitStack) -> Results:
    if out is None or str(out) == "-":
        return Results(sheet, sys.stdout.buffer, "on standard output")
    if out.suffix.lower() in (".xls", ".xlsm", ".ods"):
        raise InputError(f"--out must be a .csv, .tsv or .xlsx file, not {out.name}")
    if out.exists() and not out.is_file():  # A pipe or a device must not be replaced.
        return Results(sheet, stack.enter_context(out.open("wb")), f"in {out}")
    return stack.enter_context(closing(ResultFile(sheet, out)))


def _kept(results: Results | None, sheet: Sheet) -> str:
    if results is None or not results.outcomes:
        return ""
    return f". The first {len(results.outcomes):,} of {len(sheet.rows):,} rows are {results.place}"


def _say(message: str) -> None:
    click.echo(f"mlqmc: {message}", err=True)


class _Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


class _Signals:
    """Scheduler Ctrl-C and SIGTERM into `_Stopped`, but not in the middle of writing a row."""

    def __enter__(self) -> "_Signals":
        self._holding, self._received = False, 0
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        self._before = {number: signal.signal(number, self._receive) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    @contextmanager
    def held(self) -> Iterator[None]:
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._received:
            raise _Stopped(self._received)

    def _receive(self, number: int, _: object) -> None:
        # A second signal gets through, as the write may be blocked on a full pipe.
        waits, self._received = self._holding and not self._received, number
        if not waits:
            raise _Stopped(number)
