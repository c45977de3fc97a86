"""The paper's two tables, run again beside the published numbers."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import paper as captions

ui.page("The paper's tables, run again")
st.markdown(
    f"{captions.EXPERIMENT} Their idea is to give each level $l$ of a multilevel sum its own "
    "rotation $U_l$ of the normals $X$, fitted to both the fine payoff $f_l$ and the coarse one, "
    f"whose steps $C$ merges (level 0 has none). {captions.MISPRINT}"
)
st.latex(r"E f_L = \sum_{l=0}^{L} E\,[f_l(U_l X) - f_{l-1}(C\,U_l X)]")
ui.experiments(
    ui.Experiment(
        "Find the misprint",
        "Read as standard deviations, the published numbers miss our lines by far.",
        {"as_printed": True},
    ),
    ui.Experiment(
        "Are levels worth it?",
        "Table 2: the same transform on one level, which draws almost six times the normals.",
        {"table": 2},
    ),
    ui.Experiment(
        "Steadier lines",
        "With 100 runs the lines settle near the published marks. It takes ten times as long.",
        {"runs": 100},
    ),
)

wide, middle, narrow = st.columns([2, 1, 1])
with wide:
    table = ui.control("table")
with middle:
    runs = ui.control("runs")
with narrow:
    seed = ui.control("seed")
as_printed = ui.control("as_printed")
tables = ui.compute(f"Making {runs} runs", studies.paper_tables, runs=runs, table=table, seed=seed)

with st.container(border=True):
    ui.finding((captions.misreading if as_printed else captions.agreement)(tables))
if table == 1:
    figure = plots.paper_variances(tables, as_printed=as_printed)
    look_for = "Lines are our runs, and open marks the published values. Lower is better."
else:
    figure = plots.paper_times(tables, as_printed=as_printed)
    look_for = "Filled marks are our runs, and open ones the paper's. Lower left is better."
ui.chart(figure, f"{look_for} {captions.gain(tables, table)}", key="paper")

st.header(captions.HEADINGS[table], anchor=False)
ui.table(captions.rows(tables, table))
st.caption(captions.key(tables))
