"""The rows of CSV or TSV text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from mlqmc.checks import InputError
from mlqmc.scenarios.header import fields_named, find_header
from mlqmc.scenarios.sheet import HEADER_WITHIN, MAX_BYTES, Row, check_size, is_empty

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# Finds the lines that hold more than separators.
_LINE = re.compile(r"[^\s,;|\"][^\r\n]{0,20000}")
_WRAPPED = re.compile(r'(?<![^,;\t|\r\n])"[^"]{1,200}"(?![^,;\t|\r\n])')
_HEAD = 2**20  # characters


def read_rows(text: str) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator, which is the one that reveals a header."""
    # The default is too small for a long list of past prices.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    start = match.start() if (match := _LINE.search(text)) else 0
    start = max(text.rfind("\n", 0, start), text.rfind("\r", 0, start), start - 1000, 0)
    # A heading may be wrapped over several lines.
    head = _WRAPPED.sub(lambda cell: " ".join(cell[0].split()), text[start : start + _HEAD])
    lines = [match[0] for match in islice(_LINE.finditer(head), HEADER_WITHIN + 1)]
    headers = {}
    for separator in SEPARATORS:
        rows = [Row(number, tuple(line.split(separator))) for number, line in enumerate(lines)]
        if (place := find_header(rows)) is not None:
            headers[separator] = len(fields_named(rows[place].cells)), len(rows[place].cells), place
    if not headers:
        return [], ","
    separator = max(headers, key=lambda separator: headers[separator][:2])
    padded = f"{separator} " in lines[headers[separator][2]]
    try:
        return list(_rows(text, separator, padded, strict=True)), separator
    except csv.Error:
        return list(_rows(text, separator, padded, strict=False)), separator


def _rows(text: str, separator: str, padded: bool, *, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=padded, strict=strict)
    count = 0
    for number, cells in enumerate(reader, 1):
        # Where quotes are out of order, a cell of several lines has swallowed other rows.
        if not strict and reader.line_num > number:
            raise InputError(f'row {number} may have a quote (") that is not closed: check quotes')
        if cells and not is_empty(cells):
            count += 1
            check_size(rows=count - HEADER_WITHIN)
            yield Row(number, tuple(cells))
