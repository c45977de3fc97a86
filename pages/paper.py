"""The paper's two tables, run again beside the published numbers."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.studies import paper_report

ui.page("The paper's tables, run again")
st.markdown(f"{paper_report.EXPERIMENT} {paper_report.MISPRINT}")

left, right, _ = st.columns(3)
with left:
    runs = ui.control("runs")
with right:
    seed = ui.control("seed")
tables = ui.compute(f"Making {runs} runs", studies.paper_tables, runs=runs, seed=seed)

with st.container(border=True):
    st.markdown(paper_report.agreement(tables))
ui.chart(
    plots.paper_variances(tables),
    "Lines are our runs, and open marks the published values. A lower line is a better method. "
    "More runs make the lines steadier.",
    key="paper",
)

for number, heading in paper_report.HEADINGS.items():
    st.header(heading, anchor=False)
    ui.table(paper_report.rows(tables, number))
st.caption(paper_report.key(tables))
