"""Sheets from pandas, and back. It is imported only when it is needed."""

import datetime
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mlqmc import checks
from mlqmc.scenarios.sheet import Origin, Row, Sheet, check_size, is_empty
from mlqmc.scenarios.stored import cell_text, stored

if TYPE_CHECKING:
    import pandas as pd

FIRST_ROW = 2  # below the header, as in a spreadsheet


def is_frame(data: object) -> bool:
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def read_rows(frame: "pd.DataFrame") -> tuple[list[Row], Origin]:
    check_size(rows=len(frame), cells=frame.size)
    index = frame.index
    # An index that has a name or holds words may be a term, as after set_index("kind").
    levels = [
        (name, values)
        for level, name in enumerate(index.names)
        if (values := index.get_level_values(level)).dtype.kind not in "iu" or name is not None
        if name is None or name not in frame.columns
    ]
    columns = [*levels, *((name, frame.iloc[:, i].array) for i, name in enumerate(frame.columns))]
    lines = zip(*([_text(value) for value in values] for _, values in columns), strict=True)
    rows = [
        Row(number, cells) for number, cells in enumerate(lines, FIRST_ROW) if not is_empty(cells)
    ]
    top = Row(1, tuple(_heading(name) for name, _ in columns))
    return [top, *rows], Origin("a DataFrame", labels=tuple(index))


def frame_of(
    sheet: Sheet, names: Sequence[str], records: Iterable[Sequence[object]]
) -> "pd.DataFrame":
    """The rows of a DataFrame keep their labels, so that the result lines up with it."""
    import pandas as pd

    labels = sheet.origin.labels
    index = pd.Index([labels[row.number - FIRST_ROW] for row in sheet.rows]) if labels else None
    return pd.DataFrame(list(records), index=index, columns=list(names))


def _heading(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def _text(value: Any) -> str:
    import pandas as pd

    if isinstance(value, str):
        return str(value)
    if checks.is_sequence(value):
        items = list(value)
        if items and all(map(checks.is_sequence, items)):
            return stored("; ".join(" ".join(map(_entry, row)) for row in items), value)
        return stored(f"[{'; '.join(map(_entry, items))}]" if items else "", value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        days = pd.Timedelta(value) / pd.Timedelta(days=1)
        return stored(f"{_entry(days)} days", value)
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.floating):
        value = float(str(value))  # A float32 of 0.3 is 0.3.
    elif isinstance(value, np.generic):
        value = value.item()
    return cell_text(value)


def _entry(value: object) -> str:
    """Within a list, 1.125 could be taken for thousands."""
    text = _text(value)
    is_real = isinstance(value, numbers.Real) and text[-4:-3] == "."
    return f"{text}0" if is_real else text
