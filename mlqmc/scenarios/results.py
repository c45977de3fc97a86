"""The columns that pricing adds, and how an earlier run's are found again."""

import re
from collections.abc import Sequence

from mlqmc.finance.greeks import GREEKS
from mlqmc.scenarios.sheet import Row

RESULTS = ("price", "error", "converged", "message")
POSITION = "position"
# The Greeks that a sheet and the commands give, in order.
GREEK_NAMES = GREEKS
# A workbook's cell holds this much. The rest of a longer one goes into further columns.
LONGEST_IN_WORKBOOK = 32_767

_CONTINUED = re.compile(r"column (\d+) continued")


def amount_headings(name: str) -> tuple[str, str]:
    """Those of a position's value or a Greek, and of its error."""
    return "position_value" if name == POSITION else name, f"{name}_error"


def continued_heading(index: int) -> str:
    return f"column {index + 1} continued"


def without_results(header: Row, rows: Sequence[Row]) -> tuple[set[int], Sequence[Row]]:
    """The columns that an earlier run added, and the rows with their long cells whole again."""
    names = [heading.strip().lower() for heading in header.cells]
    if not ({"price", "converged"} <= set(names) or {"price", "error"} <= set(names)):
        return set(), rows
    added = {index for index, name in enumerate(names) if name in RESULTS}
    for index in range(max(added) + 1, len(names)):
        for name in (POSITION, *GREEK_NAMES):
            if tuple(names[index : index + 2]) == amount_headings(name):
                added |= {index, index + 1}
        if (match := _CONTINUED.fullmatch(names[index])) and 0 < int(match[1]) < index:
            added.add(index)
            rows = [_joined(row, int(match[1]) - 1, index) for row in rows]
    return added, rows


def _joined(row: Row, start: int, rest: int) -> Row:
    if len(row.cells) <= rest or not row.cells[rest]:
        return row
    whole = row.cells[start] + row.cells[rest]
    return Row(row.number, (*row.cells[:start], whole, *row.cells[start + 1 :]))
