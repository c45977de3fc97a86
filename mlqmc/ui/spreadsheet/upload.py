"""The uploader, and the file that a visitor is working on."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from mlqmc.checks import InputError
from mlqmc.scenarios.reading import read_table
from mlqmc.scenarios.sheet import MAX_BYTES, MAX_ROWS, MEGABYTE, Choices, Sheet, Table
from mlqmc.scenarios.template import template
from mlqmc.scenarios.workbooks import sheet_names
from mlqmc.ui.display import verbatim

_UPLOAD, _WORK = "sheet-upload", "sheet-work"


@dataclass
class Work:
    """One sheet of one file. It outlives the uploader, which is empty after a visit elsewhere.

    The editor shows `base` with the visitor's edits on top. It forgets them on another page, so
    `edited` is kept too. `doubted` names the columns that the visitor has been asked about, and
    `version` is in the key of each control that belongs to this file.
    """

    file_id: str | None
    name: str
    data: bytes
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    base: Table | None = None
    edited: Table | None = None
    refusal: str = ""
    doubted: list[str] = field(default_factory=list)
    version: str = field(default_factory=lambda: uuid4().hex)
    # Reading a large table takes seconds, and most runs change nothing that it depends on.
    readings: dict[tuple[Table, Choices], Sheet] = field(default_factory=dict)


def uploaded() -> Work:
    """Draw the uploader and the template's button. A refused file ends the page."""
    wide, narrow = st.columns([3, 1], vertical_alignment="center")
    file = wide.file_uploader(
        "Your scenarios",
        type=["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods"],
        key=_UPLOAD,
        on_change=_forget_if_removed,
        max_upload_size=MAX_BYTES // MEGABYTE,
        help=f"One option in each row, and at most {MAX_ROWS:,} rows.",
    )
    # Any change of a control abandons a run, and a callback is not called again. So each run
    # compares the files itself, and keeps a reading only once it is whole.
    work: Work | None = st.session_state.get(_WORK)
    with narrow:
        if file is not None and (work is None or work.file_id != file.file_id):
            work = _read(file.file_id, file.name, file.getvalue(), None)
        elif work is None:
            work = _read(None, "", template(), None)
        if len(work.sheets) > 1:
            work = _chosen_sheet(work)
        else:
            download("Download the template", template(), "scenarios.csv")
    if file is None and work.file_id is not None:
        if work.refusal and len(work.sheets) < 2:
            return _read(None, "", template(), None)
        st.caption(f"Still showing {verbatim(work.name)}.")
    if work.refusal:
        raise InputError(work.refusal)
    return work


def download(label: str, data: Any, name: str, explanation: str | None = None) -> None:
    key = f"sheet-file-{name}"
    st.download_button(label, data, name, on_click="ignore", key=key, help=explanation)


def _forget_if_removed() -> None:
    if st.session_state[_UPLOAD] is None:
        st.session_state.pop(_WORK, None)


def _read(file_id: str | None, name: str, data: bytes, sheet: str | None) -> Work:
    work = Work(file_id, name, data, sheet)
    with st.spinner("Reading the file", show_time=True):
        try:
            work.base = work.edited = table = read_table(data, sheet=sheet)
            work.sheet, work.sheets = table.origin.sheet, table.origin.sheets
        except InputError as error:
            work.refusal = str(error)
            work.sheets = sheet_names(data)
    st.session_state[_WORK] = work
    return work


def _chosen_sheet(work: Work) -> Work:
    key = f"sheet-name-{work.file_id}"
    if key not in st.session_state:
        st.session_state[key] = work.sheet
    explanation = "The workbook's sheet to price. Choosing another drops your edits."
    name = st.selectbox("Sheet", work.sheets, index=None, key=key, help=explanation)
    return work if name in (None, work.sheet) else _read(work.file_id, work.name, work.data, name)
