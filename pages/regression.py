"""The paper's algorithm, step by step, and what it does to a payoff."""

import inspect
from typing import Any

import streamlit as st

from mlqmc import Formula, paper, plots, studies, ui
from mlqmc.captions import regression as captions
from mlqmc.captions.contract import contract
from mlqmc.plots.turning import turning_picture
from mlqmc.studies.regression.fits import regression_work
from mlqmc.studies.regression.turning import turning_work
from mlqmc.studies.regression.vectors import level_dims

RELATIVES: dict[str, dict[str, str]] = {
    "put": {"kind": "put"},
    "digital": {"option": "digital-asian", "kind": "call"},
    "call": {"kind": "call"},
    "own": {},
}


def turn(selection: ui.Selection) -> None:
    with st.container(horizontal=True):
        payoff, steps = ui.control("turn_payoff"), ui.control("turn_steps")
    option, model = selection.but(**RELATIVES[payoff]).option, selection.model
    ui.subject(contract(option, model))
    ui.limit_work(turning_work(steps, model), lower="the steps or the number of assets")
    arguments = selection.arguments(studies.turned_points) | {"steps": steps}
    if study := ui.compute("Turning the points", studies.turned_points, option, model, **arguments):
        ui.chart(ui.shared_picture(turning_picture, study), captions.turned(study), key="turn")
    else:
        st.info(captions.NOTHING_TO_TURN)


def on_a_level(selection: ui.Selection) -> dict[str, Any]:
    """Draw the level's slider, and return the arguments that name its grid."""
    grid = selection.arguments(level_dims)
    dims = level_dims(selection.option, selection.model, **grid)
    level = ui.control("level", among=list(dims))
    ui.limit_work(regression_work(dims[level]), lower="the level")
    return grid | {"level": level}


def algorithm(selection: ui.Selection, grid: dict[str, Any]) -> studies.RegressionSteps:
    option, model = selection.option, selection.model
    return ui.compute("Building the transform", studies.regression_steps, option, model, **grid)


def clouds(selection: ui.Selection) -> None:
    ui.subject(contract(selection.option, selection.model))
    ui.fragment(two_clouds)


def two_clouds(selection: ui.Selection) -> None:
    left, right = st.columns(2, gap="medium")
    with right:
        integrand = ui.control("integrand")
    with left:
        grid = on_a_level(selection) | {"seed": selection.values["seed"], "integrand": integrand}
    study = ui.compute("Sampling", studies.payoff_clouds, selection.option, selection.model, **grid)
    ui.metrics(*captions.headline(study))
    left, right = st.columns(2, gap="medium")
    with left:
        figure = ui.shared_picture(plots.payoff_cloud, study, transformed=False)
        ui.chart(figure, captions.cloud_before(study), key="before")
    with right:
        figure = ui.shared_picture(plots.payoff_cloud, study)
        ui.chart(figure, captions.cloud_after(study), key="after")
    if study.integrand != integrand:
        st.info("The coarsest level has no coarser one to correct, so this is its payoff.")


def fit(selection: ui.Selection) -> None:
    ui.subject(contract(selection.option, selection.model))
    if isinstance(selection.option, Formula):
        ui.finding(captions.split(selection.option))
    ui.fragment(inner_functions)


def inner_functions(selection: ui.Selection) -> None:
    grid, option, model = on_a_level(selection), selection.option, selection.model
    vectors = algorithm(selection, grid).vectors
    left, right = st.columns(2, gap="medium")
    with left:
        figure = plots.regression_vectors(vectors)
        ui.chart(figure, captions.regression_vectors(vectors), key="vectors")
    seed = selection.values["seed"]
    fits = ui.compute("Fitting", studies.linear_fits, option, model, **grid, seed=seed)
    with right:
        ui.chart(plots.linear_fits(fits), captions.linear_fits(fits), key="fits")
    ui.metrics(*captions.linear_parts(fits))
    st.markdown(
        r"The least-squares fit of $h_k$ has the slopes $a_k = E[X\,h_k(X)]$, and captures the "
        r"share $\lVert a_k\rVert^2 / \operatorname{Var} h_k$ of its variance. A level subtracts a "
        "coarse payoff from a fine one, so it has vectors for both."
    )


def reflect(selection: ui.Selection) -> None:
    ui.subject(contract(selection.option, selection.model))
    ui.fragment(one_reflection)


def one_reflection(selection: ui.Selection) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        run = algorithm(selection, on_a_level(selection))
    with right:
        vector = ui.control("vector", among=range(1, len(run.steps) + 1))
    ui.finding(captions.step(run, vector))
    if run.steps[vector - 1].reflects:
        left, right = st.columns(2, gap="medium")
        with left:
            figure = plots.reflection(run, vector)
            ui.chart(figure, captions.reflection(run, vector), key="reflection")
        with right:
            figure = plots.reflected_vector(run, vector)
            ui.chart(figure, captions.reflected_vector(run, vector), key="reflected")
    ui.table(captions.step_rows(run))
    st.markdown(
        r"The *Householder reflection* $x \mapsto x - 2v\,(v \cdot x)$ swaps the axis $e$ with a "
        r"unit vector $u$ if $v$ is $e - u$, scaled to length 1. Each vector in turn gets the next "
        "free axis for the part of it that is new."
    )


def multiply(selection: ui.Selection) -> None:
    ui.subject(contract(selection.option, selection.model))
    ui.fragment(all_reflections)


def all_reflections(selection: ui.Selection) -> None:
    run = algorithm(selection, on_a_level(selection))
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(plots.householder_vectors(run), captions.householder_vectors(run), key="mirrors")
    with right:
        figure = plots.transform_columns(run.vectors)
        ui.chart(figure, captions.transform_columns(run), key="columns")
    st.markdown(
        r"$U = U_1 U_2 \cdots$ is their product. It is never formed: each point goes through the "
        "reflections, and then becomes a path in the usual way."
    )


def code(selection: ui.Selection) -> None:
    ui.subject("The whole estimator for the paper's Asian call, untuned: `mlqmc/paper.py`.")
    st.code(inspect.getsource(paper))


ui.page("The regression transform")
ui.sidebar("contract", "market", "levels", "refinement", "scheme", "seed")
ui.views(turn, clouds, fit, reflect, multiply, code)
st.markdown(
    "A payoff $f$ depends on all the normals $X$ of a path, but through an *inner function* $h$, "
    "such as the average price, that is nearly linear. So find the slopes $a$ of $h$ by "
    "regression, and choose a reflection $U$ that hands that direction to the most even "
    r"coordinate: $h(UX) \approx E\,h + \lVert a\rVert\,X_1$. A reflection keeps lengths just as a "
    r"turn does, so these pages call both rotations. To read the method as code, start "
    "with `mlqmc/paper.py`, in the last tab."
)
ui.experiments(
    ui.Experiment(
        "A perfect curve",
        "The log of a geometric average is exactly linear, so on the right no scatter is left.",
        {"view": "clouds", "average": "geometric"},
    ),
    ui.Experiment(
        "High volatility",
        "At 100% the average is far from linear, yet the curve on the right mostly just bends.",
        {"view": "clouds", "vol": 1.0},
    ),
    ui.Experiment(
        "No collapse",
        "On the right two branches stay: the maximum decides whether a path pays at all.",
        {"view": "clouds", "option": "barrier", "style": "up-out", "barrier": 130.0},
    ),
    ui.Experiment(
        "Only a band",
        "The ratchet also pays on each step's sign, so the cloud on the right stays thick.",
        {"view": "clouds", "option": "ratchet", "fixings": 64, "level": 8},
    ),
    ui.Experiment(
        "Why two vectors",
        "Fine minus coarse: the cloud on the right stays, but its shading, X₂, sorts it.",
        {"view": "clouds", "integrand": "correction"},
    ),
    ui.Experiment(
        "Your own payoff",
        "A formula splits into g and its inner functions, each with a vector and a share below.",
        {"view": "fit", "option": "formula", "fixings": 16, "level": 8}
        | {"payoff": "max(mean(S) - 100, 0) * (lowest(S) > 85)"},
    ),
    ui.Experiment(
        "A skipped vector",
        "A lookback has four vectors, but both grids end on the same price. See the table.",
        {"view": "reflect", "option": "lookback", "vector": 3},
    ),
)
