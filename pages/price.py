"""The first page: one price, its errors, and why the method works."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.engine.result import with_error
from mlqmc.studies import findings

ui.page("Multilevel quasi-Monte Carlo")
chosen = ui.sidebar("method", "market", "contract", "details")
st.markdown(
    "Price an option from many cheap, coarse paths and a few fine ones that correct them. "
    "Evenly spread quasi-Monte Carlo (QMC) points cut the error, and a rotation $U$ of the normals "
    "cuts it again. Change a setting in the sidebar to see how."
)

option, model, methods = chosen.option, chosen.model, chosen.with_baselines()
ui.limit_work(len(methods) * chosen.work, lower="the samples, the levels or the replicates")
curves = [
    ui.compute(f"Sampling, {k} of {len(methods)}", studies.convergence, option, model, **method)
    for k, method in enumerate(methods, start=1)
]
grid = ui.compute(
    "Reference prices", studies.grid_bias, option, model, **chosen.arguments(studies.grid_bias)
)
run = curves[0].estimate

with st.container(horizontal=True, border=True, horizontal_alignment="distribute"):
    st.metric(
        "Price, with 99% interval",
        with_error(run.value, run.error),
        help="The mean of the replicates. The interval covers sampling, not the grid's bias.",
        width="content",
    )
    st.metric(
        "Reference price",
        findings.reference_digits(grid.reference),
        help="The contract's exact price, found without sampling.",
        width="content",
    )
    st.metric(
        "Sampling error",
        findings.difference_digits(curves[0].sampling_error),
        help="The price minus the exact price on the finest grid. More samples shrink it.",
        width="content",
    )
    st.metric(
        "Grid bias",
        findings.difference_digits(grid.bias),
        help="The exact price on the finest grid minus the reference price. More levels shrink it.",
        width="content",
    )
st.markdown(findings.error_split(curves[0], grid))

left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.convergence(curves), findings.convergence(curves), key="convergence")
with right:
    ui.chart(plots.level_variances(curves), findings.level_variances(curves), key="levels")

st.header("Transform vectors", anchor=False)
level = ui.control("level", among=[record.level for record in run.levels])
arguments = chosen.arguments(studies.transform_vectors) | {"level": level}
vectors = ui.compute(
    "Building the transform", studies.transform_vectors, option, model, **arguments
)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.regression_vectors(vectors), findings.regression_vectors(vectors), key="vectors")
with right:
    ui.chart(plots.transform_columns(vectors), findings.transform_columns(vectors), key="columns")

with st.expander("The estimate, level by level"):
    st.latex(r"E f_L(X) = E f_0(U_0 X) + \sum_{l=1}^{L} E\,[f_l(U_l X) - f_{l-1}(C\,U_l X)]")
    st.markdown(
        "$f_l$ is the discounted payoff on the grid of level $l$, $X$ holds independent normals, "
        "and $C$ merges the steps of a fine path into a coarse one. Each row is one term. Samples "
        "and work (normals drawn) are those of one replicate."
    )
    ui.level_table(run)
