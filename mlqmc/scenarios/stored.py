"""Cells that a workbook holds as numbers, dates or truth values, and what their formats say."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache

from mlqmc.scenarios.numerals import is_ambiguous, scaled
from mlqmc.scenarios.sheet import Column

GENERAL = "General"
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(\.\d{1,15})?", re.ASCII)
# A part of a number format: quoted or escaped text, padding, a bracket, or any other character.
_PART = re.compile(
    r'"([^"]*)"|\\(.)|[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|General|E[+-]|(.)', re.I
)


class Stored(str):
    """The text of a cell, with the value and the format to write back. Its decimal mark is a point.

    `label` is what the format shows beside a number, such as M or $.
    """

    value: object
    number_format: str
    label: str

    def respelled(self, text: str) -> "Stored":
        return stored(text, self.value, self.number_format)


def stored(text: str, value: object, number_format: str = GENERAL, label: str = "") -> Stored:
    cell = Stored(text)
    cell.value, cell.number_format, cell.label = value, number_format, label
    return cell


def cell_text(value: object, number_format: str = GENERAL) -> str:
    match value:
        case None:
            return ""
        case bool():
            return stored(str(value).upper(), value)
        case int() | float():
            is_percentage, label = _shown_with(number_format, value < 0)
            if is_percentage or label.startswith("%"):
                # A quoted or escaped sign is only shown, and does not scale the number.
                digits = scaled(Decimal(repr(value).removesuffix(".0")), 2 * is_percentage)
                return stored(f"{digits:f}%", value, number_format)
            return stored(repr(value).removesuffix(".0"), value, number_format, label)
        case datetime.datetime():
            return stored(value.isoformat(" ").removesuffix(" 00:00:00"), value, number_format)
        case datetime.date() | datetime.time() | datetime.timedelta():
            return stored(str(value), value, number_format)
    return str(value)


def plain_value(cell: str, column: Column) -> object:
    """The cell as a number, a date or the like, if that keeps its meaning. 007 is text."""
    if isinstance(cell, Stored):
        return cell.value
    if column.field is None or (column.field == "fixings" and "." in cell):
        return cell or None
    if not _PLAIN_NUMBER.fullmatch(cell) or is_ambiguous(cell) or re.match(r"-?0\d", cell):
        return cell or None
    return float(cell) if "." in cell else int(cell)


@lru_cache(maxsize=1024)
def _shown_with(number_format: str, negative: bool) -> tuple[bool, str]:
    """Whether the format multiplies by 100, and the text that it adds to the digits."""
    sections: list[list[re.Match[str]]] = [[]]
    for part in _PART.finditer(number_format):
        if part[4] == ";":
            sections.append([])
        else:
            sections[-1].append(part)
    if re.search(r"\[[<>=]", number_format):
        # Conditions choose the section, so any of them may be the one that is shown.
        parts = [part for section in sections for part in section]
    else:
        parts = sections[1 if negative and len(sections) > 1 else 0]
    texts = (part[1] or part[2] or part[3] or (part[4] or "").strip("0#?.,/@%") for part in parts)
    return any(part[4] == "%" for part in parts), "".join(texts).strip(" \xa0()+-")
