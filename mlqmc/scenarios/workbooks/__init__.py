"""The rows of a workbook: xlsx, xls or ods."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import islice

from mlqmc.checks import InputError
from mlqmc.scenarios import headings
from mlqmc.scenarios.header import fields_named, find_header
from mlqmc.scenarios.numerals import quoted
from mlqmc.scenarios.remarks import terms_above
from mlqmc.scenarios.sheet import HEADER_WITHIN, Origin, Row
from mlqmc.scenarios.spelling import is_nothing
from mlqmc.scenarios.workbooks import ods, xls, xlsx
from mlqmc.scenarios.workbooks.pages import Page, unpacked

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_rows(data: bytes, wanted: str | None) -> tuple[list[Row], Origin, tuple[str, ...]]:
    """The rows that are not empty of the sheet that is wanted, or else of the one with trades."""
    try:
        with ExitStack() as stack:
            kind, pages = _open(data, stack)
            names = tuple(page.name for page in pages)
            page, notes = _likeliest(pages) if wanted is None else (_named(pages, wanted), ())
            rows = list(page.rows())
            if hidden := sorted({row.number for row in rows}.intersection(page.hidden_rows())):
                more = f" and {len(hidden) - 1:,} more" * (len(hidden) > 1)
                notes = (*notes, f"Hidden rows were read like any other: row {hidden[0]}{more}.")
            if page.has_comments:
                notes = (*notes, "Comments on cells were not read. Check that none gives a unit.")
            others = [other for other in pages if other is not page and not other.hidden]
            elsewhere = tuple(text for other in others for text in _dividends(other))
            return rows, Origin(kind, sheet=page.name, sheets=names, elsewhere=elsewhere), notes
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail in zipfile, zlib, expat or a reader.
        raise InputError(
            "the file is damaged, has a password, or is not an xlsx, xls or ods workbook: save it "
            "again as xlsx or CSV"
        ) from error


def sheet_names(data: bytes) -> tuple[str, ...]:
    """There are none unless it is a workbook that can be opened."""
    with suppress(Exception), ExitStack() as stack:
        return tuple(page.name for page in _open(data, stack)[1]) if is_workbook(data) else ()
    return ()


def _open(data: bytes, stack: ExitStack) -> tuple[str, list[Page]]:
    if data.startswith(_OLD_EXCEL):
        return "xls", xls.pages(data, stack)
    parts = unpacked(data)
    if "content.xml" in parts:
        return "ods", ods.pages(parts)
    return "xlsx", xlsx.pages(data, parts, stack)


def _named(pages: Sequence[Page], wanted: str) -> Page:
    for page in sorted(pages, key=lambda page: page.name != wanted):
        if page.name.strip().casefold() == wanted.strip().casefold():
            return page
    names = ", ".join(quoted(page.name) for page in pages[:30])
    raise InputError(f"the workbook has no sheet {wanted!r}. It has {names}", field="sheet")


def _dividends(page: Page) -> list[str]:
    """No other input has a default that hides its absence. A sheet of trades has its own."""
    head = list(islice(page.rows(), HEADER_WITHIN))
    if any("strike" in fields_named(row.cells) for row in head):
        return []
    found = (term for term in terms_above(head) if headings.parse(term[0]).field == "dividend")
    return [f"{page.name}: {name} {value}" for name, value in found if not is_nothing(value)]


def _likeliest(pages: Sequence[Page]) -> tuple[Page, tuple[str, ...]]:
    """The active sheet if it holds trades. One of market data alone does not."""
    ranks = {}
    for page in pages:
        head = [] if page.hidden else list(islice(page.rows(), HEADER_WITHIN + 1))
        if (place := find_header(head)) is not None:
            named = fields_named(head[place].cells)
            is_whole = {"maturity", "rate"} <= named and bool(
                named & {"option", "kind", "style", "strike"}
            )
            has_rows = is_whole and place + 1 < len(head)
            ranks[page] = (
                has_rows,
                is_whole,
                is_whole and page.active,
                0 if is_whole else len(named),
            )
    page = max(ranks, key=ranks.__getitem__, default=pages[0])
    if not ranks and page.hidden:
        page = next(page for page in pages if not page.hidden)
    count = sum(rank[0] for rank in ranks.values())
    note = f"{count} sheets hold scenarios. Only {page.name!r} was read: --sheet chooses another."
    return page, (note,) * (count > 1)
