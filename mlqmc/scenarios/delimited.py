"""The rows of CSV or TSV text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from mlqmc.checks import InputError
from mlqmc.scenarios.columns import find_header
from mlqmc.scenarios.sheet import HEADER_WITHIN, MAX_BYTES, Row, check_size, is_empty

SEPARATORS = ",;\t|"
# Finds the lines that hold more than separators.
_LINE = re.compile(r"[^\s,;|\"][^\r\n]{0,20000}")


def read_rows(text: str) -> list[Row]:
    """The rows that are not empty. The separator is the one that reveals a header."""
    # The default is too small for a long list of past prices.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    lines = [match[0] for match in islice(_LINE.finditer(text), HEADER_WITHIN)]
    headers = {
        separator: header
        for separator in SEPARATORS
        if (header := find_header(line.split(separator) for line in lines))
    }
    if not headers:
        return []
    separator = max(headers, key=lambda separator: headers[separator][0])
    padded = f"{separator} " in lines[headers[separator][1]]
    try:
        return list(_rows(text, separator, padded, strict=True))
    except csv.Error:
        return list(_rows(text, separator, padded, strict=False))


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
