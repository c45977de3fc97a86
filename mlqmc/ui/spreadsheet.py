"""A visitor's own scenarios: the upload, the editable table and the downloads."""

import codecs
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mlqmc.checks import InputError
from mlqmc.scenarios import writing
from mlqmc.scenarios.pricing import PricedSheet
from mlqmc.scenarios.reading import read_sheet
from mlqmc.scenarios.report import NamedPrice
from mlqmc.scenarios.sheet import MAX_BYTES, MAX_ROWS, MEGABYTE, Row, Sheet, check_size, is_empty
from mlqmc.scenarios.template import template
from mlqmc.ui.display import verbatim
from mlqmc.ui.sharing.record import Table, this_run

MESSAGES_SHOWN = 5
# A larger table would make the browser and every rerun slow.
MOST_EDITABLE_CELLS = 100_000

# In the session state. The editor shows its base with the visitor's edits on top. It forgets them
# on another page, so the edited sheet is kept too, and a new base gets a new editor.
_UPLOAD, _BASE, _EDITED, _VERSION, _REFUSAL = (
    f"sheet-{name}" for name in ("upload", "base", "edited", "version", "refusal")
)


def upload() -> None:
    """Draw the uploader and the template's button. A refused file ends the page."""
    wide, narrow = st.columns([3, 1], vertical_alignment="center")
    wide.file_uploader(
        "Your scenarios",
        type=["csv", "tsv", "txt", "xlsx"],
        key=_UPLOAD,
        on_change=_read_upload,
        max_upload_size=MAX_BYTES // MEGABYTE,
        help=f"One option in each row, and at most {MAX_ROWS:,} rows.",
    )
    _download(narrow, "Download the template", template(), "scenarios.csv")
    if st.session_state.get(_UPLOAD) is not None and (refusal := st.session_state.get(_REFUSAL)):
        raise InputError(refusal)


def edited_sheet() -> Sheet:
    """Draw the uploaded sheet or the template as a table to edit, and return what it now holds."""
    state = st.session_state
    if _BASE not in state:
        _start_from(read_sheet(template()))
    key = f"sheet-editor-{state[_VERSION]}"
    if key not in state:
        state[_BASE] = state[_EDITED]
    base: Sheet = state[_BASE]
    for note in base.notes[:MESSAGES_SHOWN]:
        st.info(verbatim(note))
    if len(base.rows) * len(base.columns) > MOST_EDITABLE_CELLS:
        st.caption(
            f"A file of over {MOST_EDITABLE_CELLS:,} cells is priced, but not editable here."
        )
        return base
    # Headings may repeat, so the columns go by position.
    headings = {f"c{index}": column.heading for index, column in enumerate(base.columns)}
    table = pd.DataFrame([row.cells for row in base.rows], columns=list(headings), dtype=object)
    table.insert(0, "row", pd.Series([row.number for row in base.rows], dtype="Int64"))
    edited = st.data_editor(
        table,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config={
            "row": st.column_config.NumberColumn("Row", disabled=True, pinned=True, width=50),
            **{name: st.column_config.TextColumn(text or " ") for name, text in headings.items()},
        },
    )
    state[_EDITED] = sheet = _with_edits(base, edited)
    return sheet


def messages(prices: Sequence[NamedPrice]) -> None:
    """Draw the first of the rows' messages in full."""
    if found := [named.outcome.message for named in prices if named.outcome.message]:
        st.warning(
            "\n\n".join(map(verbatim, list(dict.fromkeys(found))[:MESSAGES_SHOWN])),
            title=f"{len(found):,} of {len(prices):,} rows need attention",
        )


def results(prices: Sequence[NamedPrice]) -> None:
    """Draw a table of all rows. Its cells are never markup."""
    any_message = any(named.outcome.message for named in prices)
    rows = [
        {"Row": named.row, "Name": named.name, "Price (99% interval)": named.outcome.digits}
        | ({"Message": named.outcome.message} if any_message else {})
        for named in prices
    ]
    # Unlike `ui.table` it scrolls, as there may be thousands of rows.
    st.dataframe(rows, hide_index=True)
    this_run().shown.append(Table(rows))


def downloads(priced: PricedSheet) -> None:
    """The files are made only when asked for. Excel needs the mark to read a CSV as UTF-8."""
    buttons = st.container(horizontal=True)
    files = {
        "csv": lambda: codecs.BOM_UTF8 + writing.as_csv(priced.sheet, priced.outcomes),
        "xlsx": lambda: writing.as_workbook(priced.sheet, priced.outcomes),
    }
    for suffix, make in files.items():
        _download(buttons, f"Download prices.{suffix}", make, f"prices.{suffix}")


def _download(
    place: DeltaGenerator, label: str, data: bytes | Callable[[], bytes], name: str
) -> None:
    place.download_button(label, data, name, on_click="ignore", key=f"sheet-file-{name}")


def _read_upload() -> None:
    file = st.session_state[_UPLOAD]
    st.session_state[_REFUSAL] = ""
    try:
        with st.spinner("Reading the file", show_time=True):
            _start_from(read_sheet(template() if file is None else file.getvalue()))
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)


def _start_from(sheet: Sheet) -> None:
    st.session_state[_BASE] = st.session_state[_EDITED] = sheet
    st.session_state[_VERSION] = st.session_state.get(_VERSION, 0) + 1


def _with_edits(base: Sheet, table: pd.DataFrame) -> Sheet:
    """Rows keep their numbers, and new ones follow the last."""
    check_size(rows=len(table), cells=table.size - len(table))
    before = {row.number: row for row in base.rows}
    new_numbers, rows = count(max(before, default=1) + 1), []
    for number, *values in table.itertuples(index=False):
        cells = tuple(value if isinstance(value, str) else "" for value in values)
        old = None if pd.isna(number) else before.get(number)
        if old and old.cells == cells:
            rows.append(old)
        elif not is_empty(cells):
            rows.append(Row(old.number if old else next(new_numbers), cells))
    return replace(base, rows=tuple(rows))
