"""Writes rows as they are priced. A file gets its final name only when it is whole."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mlqmc.scenarios import writing
from mlqmc.scenarios.outcomes import Layout, Outcome, PricedSheet
from mlqmc.scenarios.writing import Dialect

# Makes a file that cannot be written row by row.
Whole = Callable[[PricedSheet], bytes]


class Results:
    """The rows of a sheet with their outcomes, on their way to a stream. With no `dialect` they
    go as one JSON document at the end.
    """

    def __init__(
        self, layout: Layout, stream: BinaryIO, place: str, dialect: Dialect | None
    ) -> None:
        self.outcomes: list[Outcome] = []
        self.place = place
        self._layout, self._stream, self._dialect = layout, stream, dialect
        if dialect:
            self._write(dialect.header(layout))

    @property
    def priced(self) -> PricedSheet:
        return PricedSheet(self._layout.sheet, tuple(self.outcomes), self._layout.greeks)

    def add(self, outcome: Outcome) -> None:
        if self._dialect:
            row = self._layout.sheet.rows[len(self.outcomes)]
            self._write(self._dialect.record(self._layout, row, outcome))
        self.outcomes.append(outcome)

    def finish(self) -> None:
        """Called when every row has been added."""
        if not self._dialect:
            self._write(writing.as_json(self.priced))

    def close(self) -> None:
        """Called at the end in any case."""
        if not self._dialect and 0 < len(self.outcomes) < len(self._layout.sheet.rows):
            self.finish()

    def _write(self, data: bytes) -> None:
        self._stream.write(data)
        self._stream.flush()


class ResultFile(Results):
    """Rows gather in NAME.partial.csv beside the target. `whole` makes another format of them."""

    def __init__(self, layout: Layout, target: Path, dialect: Dialect, whole: Whole | None) -> None:
        self._target, self._whole = target.resolve(), whole
        self._partial = self._new_file(".tsv" if dialect.separator == "\t" else ".csv")
        super().__init__(layout, self._partial.open("wb"), f"in {self._partial}", dialect)

    def close(self) -> None:
        self._stream.close()
        if not self.outcomes:
            self._partial.unlink(missing_ok=True)

    def finish(self) -> None:
        self._stream.close()
        if self._whole is None:
            self._publish(self._partial)
            return
        data = self._whole(self.priced)
        whole = self._new_file(self._target.suffix)
        try:
            whole.write_bytes(data)
            self._publish(whole)
        finally:
            whole.unlink(missing_ok=True)
        self._partial.unlink()

    def _publish(self, whole: Path) -> None:
        with whole.open("ab") as stream:
            os.fsync(stream.fileno())
        whole.replace(self._target)
        self.place = f"in {self._target}"

    def _new_file(self, suffix: str) -> Path:
        """A file of our own, since an earlier run may have left rows under the first name."""
        for attempt in count(1):
            tag = f".partial-{attempt}" if attempt > 1 else ".partial"
            path = self._target.with_name(f"{self._target.stem}{tag}{suffix}")
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                continue
            break
        if self._target.exists():
            path.chmod(self._target.stat().st_mode & 0o777 | 0o600)
        return path
