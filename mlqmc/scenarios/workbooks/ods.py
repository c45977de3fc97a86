"""The sheets of an OpenDocument spreadsheet.

The libraries that read one quickly drop its formats and merged cells, and both change a contract.
"""

import datetime
import html
import io
import re
from collections.abc import Iterator, Mapping
from functools import partial
from xml.etree.ElementTree import Element

from mlqmc.scenarios.sheet import HEADER_WITHIN, MAX_BYTES, check_size, is_empty
from mlqmc.scenarios.stored import GENERAL, cell_text
from mlqmc.scenarios.workbooks.pages import Merge, Page, filled_rows

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_ACTIVE = re.compile(rb'"ActiveTable"[^<>]*>([^<]*)<')
_DIGITS = re.compile(r"E[+-]?\d+|[\d\s.,'\u2019()/#+−\"-]")
_BREAKS = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n", f"{_TEXT}s": " "}
_LONGEST_GAP = 1000


def pages(parts: Mapping[str, bytes]) -> list[Page]:
    from defusedxml.ElementTree import iterparse

    match = _ACTIVE.search(parts.get("settings.xml", b""))
    active = html.unescape(match[1].decode()) if match else None
    found, hidden_styles = [], set()
    lines, merges, number, size = list[tuple[int, list[str]]](), list[Merge](), 1, 0
    for _, element in iterparse(io.BytesIO(parts["content.xml"])):
        if element.tag == f"{_STYLE}style":
            if any(child.get(f"{_TABLE}display") == "false" for child in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            cells, repeats = _line(element, number, merges), _count(element, "rows-repeated")
            if not is_empty(cells):
                size += repeats * len(cells)
                check_size(rows=len(lines) + repeats - HEADER_WITHIN, cells=size)
                lines += [(number + step, list(cells)) for step in range(repeats)]
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            rows = partial(filled_rows, lines, merges, max(len(lines), 1))
            found.append(Page(name, hidden, name == active, rows))
            lines, merges, number = [], [], 1
            element.clear()
    return found


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _line(row: Element, number: int, merges: list[Merge]) -> list[str]:
    cells, column = list[str](), 0
    for cell in row:
        repeats, height = _count(cell, "columns-repeated"), _count(cell, "rows-spanned")
        if height > 1:
            merges += [(number, number + height - 1, column + i) for i in range(min(repeats, 999))]
        # A row ends in thousands of empty cells, which are never made.
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
            check_size(cells=column + repeats)
            cells += [""] * (column - len(cells)) + [text] * repeats
        column += repeats
    return cells


def _text(cell: Element) -> str:
    shown = "\n".join("".join(_pieces(line))[:MAX_BYTES] for line in cell.findall(f"{_TEXT}p"))
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula", "")
    if formula and not len(cell):
        # It was never calculated, unless its result is the empty text.
        return "" if kind == "string" else f"={formula.partition('=')[2]}"
    if shown.startswith(("#", "Err:")) and formula:
        return shown
    match kind:
        case "percentage":
            return cell_text(float(cell.attrib[f"{_OFFICE}value"]), "0.00%")
        case "float" | "currency":
            label = _DIGITS.sub("", shown)
            label = label or cell.get(f"{_OFFICE}currency", "")
            number_format = f'{GENERAL}" {label}"' if label else GENERAL
            return cell_text(float(cell.attrib[f"{_OFFICE}value"]), number_format)
        case "date":
            day = datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
            return cell_text(day.replace(tzinfo=None))
        case "boolean":
            return cell_text(cell.get(f"{_OFFICE}boolean-value", "").lower() == "true")
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag in _BREAKS:
            yield _BREAKS[child.tag] * min(int(child.get(f"{_TEXT}c", 1)), _LONGEST_GAP)
        else:
            yield from _pieces(child)
        yield child.tail or ""
