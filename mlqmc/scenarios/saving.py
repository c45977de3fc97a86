"""Writes rows as they are priced. A file gets its final name only when it is whole."""

import os
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mlqmc.scenarios import writing
from mlqmc.scenarios.pricing import Outcome
from mlqmc.scenarios.sheet import Sheet


class Results:
    """The rows of a sheet with their outcomes, on their way to a stream."""

    def __init__(self, sheet: Sheet, stream: BinaryIO, place: str, separator: str = ",") -> None:
        self.outcomes: list[Outcome] = []
        self.place = place
        self._sheet, self._stream, self._separator = sheet, stream, separator
        self._write(writing.header(sheet))

    def add(self, outcome: Outcome) -> None:
        self._write(writing.record(self._sheet.rows[len(self.outcomes)], outcome))
        self.outcomes.append(outcome)

    def finish(self) -> None:
        """Called when every row has been added."""

    def _write(self, cells: list[str]) -> None:
        self._stream.write(writing.line(cells, self._separator))
        self._stream.flush()


class ResultFile(Results):
    """Rows gather in NAME.partial.csv beside the target, whose suffix chooses the format."""

    def __init__(self, sheet: Sheet, target: Path) -> None:
        self._target, self._format = target.resolve(), target.suffix.lower()
        suffix, separator = (".tsv", "\t") if self._format == ".tsv" else (".csv", ",")
        self._partial = self._new_file(suffix)
        super().__init__(sheet, self._partial.open("wb"), f"in {self._partial}", separator)

    def close(self) -> None:
        self._stream.close()
        if not self.outcomes:
            self._partial.unlink(missing_ok=True)

    def finish(self) -> None:
        self._stream.close()
        if self._format != ".xlsx":
            self._publish(self._partial)
            return
        data = writing.as_workbook(self._sheet, self.outcomes)
        whole = self._new_file(".xlsx")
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
