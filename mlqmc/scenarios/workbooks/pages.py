"""What the readers of workbooks share."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from mlqmc import progress
from mlqmc.scenarios import sheet
from mlqmc.scenarios.sheet import HEADER_WITHIN, Row, check_size, is_empty

LAST_ROW = 2**20  # of any worksheet

# Cells that are merged down a column: the numbers of the first row and the last, and the column.
Merge = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Page:
    """One sheet of a workbook. `rows` gives those that are not empty."""

    name: str
    hidden: bool
    active: bool
    rows: Callable[[], Iterator[Row]]
    hidden_rows: Callable[[], Iterable[int]] = tuple
    has_comments: bool = False


def unpacked(data: bytes) -> dict[str, bytes]:
    """The parts of a zip archive, within the limit on their size."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, found = archive.infolist(), {}
        if sum(part.file_size for part in parts) > sheet.MAX_UNPACKED_BYTES:
            sheet.too_large(f"{sheet.MAX_UNPACKED_BYTES // sheet.MEGABYTE} MB when unpacked")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(part.filename)
            # Reading a stated amount keeps a part that lies about its size from filling the memory.
            with archive.open(part) as stream:
                found[part.filename] = stream.read(part.file_size + 1)
                if stream.read(1):
                    raise zipfile.BadZipFile(part.filename)
        return found


def filled_rows(
    lines: Iterable[tuple[int, list[str]]], merges: Iterable[Merge], length: int
) -> Iterator[Row]:
    """The lines that are not empty, of about `length`. A merged cell counts in each of its rows."""
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge[0], []).append(merge)
    held: dict[int, tuple[int, str]] = {}
    count = size = 0
    for number, cells in lines:
        if number > LAST_ROW:
            sheet.too_large(f"{sheet.MAX_ROWS:,} rows")
        size += len(cells)
        check_size(rows=count - HEADER_WITHIN, cells=size)
        # A row with nothing of its own is the lower half of one trade, and not a second trade.
        if is_empty(cells):
            continue
        held = {column: cell for column, cell in held.items() if cell[0] >= number}
        for column, (_, text) in held.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        for _, last, column in starting.get(number, ()):
            if column < len(cells):
                held[column] = last, cells[column]
        count += 1
        if count > HEADER_WITHIN + 1:
            progress.report(min(count / length, 1))
        yield Row(number, tuple(cells))
