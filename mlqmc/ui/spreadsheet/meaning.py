"""How the table is read, and the controls that change that."""

import datetime
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mlqmc.checks import InputError
from mlqmc.scenarios import dates
from mlqmc.scenarios.account import account_of
from mlqmc.scenarios.columns import MEANINGS, check_complete
from mlqmc.scenarios.meaning import doubted_columns, has_dates, interpret
from mlqmc.scenarios.sheet import Choices, Sheet, Table, column_name
from mlqmc.ui.display import table as draw_table
from mlqmc.ui.display import verbatim
from mlqmc.ui.spreadsheet.upload import Work

NOTES_SHOWN = 5
MOST_QUESTIONS = 12
_ASIDE = "Set aside"
_WITH_UNITS = (
    *("maturity (days)", "maturity (months)", "rate (%)", "vol (%)", "dividend (%)"),
    *("strike (% of spot)", "barrier (% of spot)"),
)
_ANSWERS = (_ASIDE, *sorted((*MEANINGS, *_WITH_UNITS)))
_EARLIEST, _LATEST = datetime.date(1970, 1, 1), datetime.date(2100, 1, 1)


def interpreted(work: Work, table: Table, *, asked: DeltaGenerator) -> Sheet:
    """The table with its meaning. What is in doubt is `asked`, and the rest can be set here."""
    names = list(dict.fromkeys(map(column_name, table.headings, range(len(table.headings)))))
    others = st.multiselect(
        "Columns to read in another way",
        names,
        key=f"sheet-others-{work.version}",
        persist_state="session",
        help="Choose a column to say what it holds, or to set it aside.",
    )
    answers = _questions(work, [name for name in others if name not in work.doubted])
    with asked.container(horizontal=True):
        # Its place is kept, so that a new question does not move it.
        calendar = st.container(horizontal=True, width="content")
        answers += _questions(work, work.doubted)
        sheet = _read(work, table, Choices(tuple(answers)))
        if has_dates(sheet):
            with calendar:
                chosen = _calendar(work, sheet)
            sheet = _read(work, table, Choices(tuple(answers), *chosen))
        # One answer may bring another doubt to light. A question stays, so that it can be undone.
        new = [name for name in _in_doubt(sheet) if name not in (*work.doubted, *others)]
        new = new[: MOST_QUESTIONS - len(work.doubted)]
        work.doubted += new
        _questions(work, new)
    check_complete(sheet.columns)
    return sheet


def _in_doubt(sheet: Sheet) -> list[str]:
    try:
        check_complete(sheet.columns)
    except InputError:
        columns = enumerate(sheet.columns)
        return list({column_name(c.heading, i): None for i, c in columns if c.field is None})
    return doubted_columns(sheet)


def notes(sheet: Sheet) -> None:
    if sheet.notes:
        st.info("\n\n".join(map(verbatim, sheet.notes[:NOTES_SHOWN])))


def account(sheet: Sheet) -> None:
    """Draw each column's meaning and unit, and the defaults that were used."""
    found = account_of(sheet)
    facts = {
        "Read": found.source,
        "Not read": ", ".join(found.unread[:100]),
        "Defaults": found.defaults_in_words,
        "Dates": found.dates,
    }
    st.markdown(
        "  \n".join(f"**{name}:** {verbatim(fact)}" for name, fact in facts.items() if fact)
    )
    read = [column for column in found.columns if column.meaning]
    draw_table([{"Column": c.heading, "Read as": c.meaning, "Unit": c.unit} for c in read[:100]])


def _read(work: Work, table: Table, choices: Choices) -> Sheet:
    if (sheet := work.readings.get((table, choices))) is None:
        sheet = interpret(table, choices)
        recent = list(work.readings.items())[-3:]
        work.readings = dict([*recent, ((table, choices), sheet)])
    return sheet


def _questions(work: Work, names: Sequence[str]) -> list[tuple[str, str | None]]:
    answers = []
    for name in names:
        answer = st.selectbox(
            f"What does {verbatim(name[:40])} hold?",
            _ANSWERS,
            index=None,
            placeholder="Choose, or set it aside",
            key=f"sheet-meaning-{work.version}-{name}",
            persist_state="session",
            width=250,
            help="A column that is set aside passes through, and changes no price.",
        )
        if answer is not None:
            answers.append((name, None if answer == _ASIDE else answer))
    return answers


def _calendar(work: Work, sheet: Sheet) -> tuple[datetime.date | None, str | None]:
    as_of, order = None, None
    if not sheet.has("as_of"):
        as_of = st.date_input(
            "Valuation date",
            None,
            _EARLIEST,
            _LATEST,
            format="YYYY-MM-DD",
            key=f"sheet-as-of-{work.version}",
            persist_state="session",
            width=250,
            help="Expiry and fixing dates count Actual/365 from it. It is never taken to be today.",
        )
    places = [i for i, c in enumerate(sheet.columns) if c.field in ("maturity", "fixings", "as_of")]
    texts = {row.cells[index] for row in sheet.rows for index in places}
    if sheet.date_order is None and any(map(dates.is_ambiguous, texts)):
        order = st.selectbox(
            "Dates such as 01/02/2027 have the",
            list(dates.ORDERS),
            index=None,
            format_func=dates.ORDERS.__getitem__,
            placeholder="Day or month first?",
            key=f"sheet-order-{work.version}",
            persist_state="session",
            width=250,
            help="No date in the file shows whether the day or the month comes first.",
        )
    return as_of, order
