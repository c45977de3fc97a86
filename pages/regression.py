"""The paper's algorithm, step by step, and what it does to a payoff."""

import inspect

import streamlit as st

from mlqmc import paper, plots, studies, ui
from mlqmc.captions import regression as captions
from mlqmc.studies.regression.fits import regression_work
from mlqmc.studies.regression.vectors import level_dims

ui.page("The regression transform")
selection = ui.sidebar("levels", "market", "contract", "refinement", "scheme", "seed")
st.markdown(
    "Quasi-Monte Carlo (QMC) points are most even in their first coordinates, but a payoff $f$ "
    "depends on all the normals $X$ of a path. It does so through an *inner function* $h$, such as "
    "the average price, which is nearly linear. So find the slopes $a$ of $h$ by linear "
    "regression, and choose a reflection $U$ that hands that direction to $X_1$. The price stays "
    "the same, since $UX$ is standard normal too."
)
st.caption(
    "To read the method as code, start with `mlqmc/paper.py`: the whole estimator, in the paper's "
    "notation. It is also at the foot of this page."
)
st.latex(r"h(UX) \approx E\,h + \lVert a\rVert\,X_1")
ui.experiments(
    ui.Experiment(
        "A perfect curve",
        "The logarithm of a geometric average is exactly linear: one coordinate is all it needs.",
        {"average": "geometric"},
    ),
    ui.Experiment(
        "High volatility",
        "At 100% the linear fit is much worse, yet the curve mostly bends and stays thin.",
        {"vol": 1.0},
    ),
    ui.Experiment(
        "No collapse",
        "An up-and-out call keeps two branches: the maximum decides whether a path pays at all.",
        {"option": "barrier", "style": "up-out", "barrier": 130.0},
    ),
    ui.Experiment(
        "Only a band",
        "The ratchet's average is nearly linear, but the option also pays on each step's sign.",
        {"option": "ratchet", "fixings": 64, "level": 8},
    ),
    ui.Experiment(
        "Why two vectors",
        "Fine minus coarse: the cloud stays, but the second coordinate, its shading, sorts it.",
        {"integrand": "correction", "vector": 2},
    ),
    ui.Experiment(
        "A skipped vector",
        "A lookback has four vectors, but both grids end on the same price. See part 2 below.",
        {"option": "lookback", "vector": 3},
    ),
)

option, model = selection.option, selection.model
grid = selection.arguments(level_dims)
dims = level_dims(option, model, **grid)
left, right = st.columns(2, gap="medium")
with left:
    grid["level"] = ui.control("level", among=list(dims))
    st.caption(f"Normals in one path on this level: {dims[grid['level']]:,}")
with right:
    integrand = ui.control("integrand")
ui.limit_work(regression_work(dims[grid["level"]]), lower="the level")
seeded = grid | {"seed": selection.values["seed"]}
clouds = ui.compute("Sampling", studies.payoff_clouds, option, model, **seeded, integrand=integrand)
fits = ui.compute("Moving the volatility", studies.linear_fits, option, model, **seeded)
run = ui.compute("Building the transform", studies.regression_steps, option, model, **grid)

ui.metrics(*captions.headline(clouds, fits))
if clouds.integrand != integrand:
    st.info("The coarsest level has no coarser one to correct, so this is its payoff.")
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(
        plots.payoff_cloud(clouds, transformed=False), captions.cloud_before(clouds), key="before"
    )
with right:
    ui.chart(plots.payoff_cloud(clouds), captions.cloud_after(clouds), key="after")

st.header("1. Fit each inner function", anchor=False)
st.markdown(
    r"The least-squares fit of $h_k$ has the slopes $a_k = E[X\,h_k(X)]$, and captures the share "
    r"$\lVert a_k\rVert^2 / \operatorname{Var} h_k$ of its variance. A level subtracts a coarse "
    "payoff from a fine one, so it has vectors for both."
)
left, right = st.columns(2, gap="medium")
with left:
    figure = plots.regression_vectors(run.vectors)
    ui.chart(figure, captions.regression_vectors(run.vectors), key="vectors")
with right:
    ui.chart(plots.linear_fits(fits), captions.linear_fits(fits), key="fits")

st.header("2. Reflect each vector onto an axis", anchor=False)
st.markdown(
    r"The *Householder reflection* $x \mapsto x - 2v\,(v \cdot x)$ swaps the axis $e$ with a unit "
    r"vector $u$ if $v$ is $e - u$, scaled to length 1. Each vector in turn gets the next free "
    "axis for the part of it that is new."
)
left, right = st.columns(2, gap="medium")
with left:
    vector = ui.control("vector", among=range(1, len(run.steps) + 1))
    st.markdown(captions.step(run, vector))
with right:
    ui.table(captions.step_rows(run))
if run.steps[vector - 1].reflects:
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(plots.reflection(run, vector), captions.reflection(run, vector), key="reflection")
    with right:
        figure = plots.reflected_vector(run, vector)
        ui.chart(figure, captions.reflected_vector(run, vector), key="reflected")

st.header("3. Multiply the reflections", anchor=False)
st.markdown(
    r"$U = U_1 U_2 \cdots$ is their product. It is never formed: each point goes through the "
    "reflections, and then becomes a path in the usual way."
)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.householder_vectors(run), captions.householder_vectors(run), key="mirrors")
with right:
    figure = plots.transform_columns(run.vectors)
    ui.chart(figure, captions.transform_columns(run), key="columns")

with st.expander("The paper's method, as code: `mlqmc/paper.py`"):
    st.code(inspect.getsource(paper))
