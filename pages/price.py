"""The first page: one price, its errors, and why the method works."""

import streamlit as st

from mlqmc import plots, reference_price, studies, ui
from mlqmc.captions import price as captions
from mlqmc.captions import regression as regression_captions
from mlqmc.engine.result import with_error
from mlqmc.finance.price import quote

PRICE = "Price, with 99% interval"
REFERENCE = "The contract's exact price, found without sampling."
SPREAD = " The plots measure error by the spread of the replicates."


def on_a_budget() -> None:
    selection = ui.sidebar("method", "market", "contract", "details")
    st.markdown(
        "Price an option from many cheap, coarse paths and a few fine ones that correct them. "
        "Evenly spread quasi-Monte Carlo (QMC) points cut the error, and a rotation $U$ of the "
        "normals cuts it again. Change a setting in the sidebar to see how."
    )
    option, model, methods = selection.option, selection.model, selection.with_baselines()
    ui.limit_work(len(methods) * selection.work, lower="the samples, the levels or the replicates")
    curves = [
        ui.compute(f"Sampling, {k} of {len(methods)}", studies.convergence, option, model, **method)
        for k, method in enumerate(methods, start=1)
    ]
    grid = ui.compute(
        "Reference prices",
        studies.grid_bias,
        option,
        model,
        **selection.arguments(studies.grid_bias),
    )
    run = curves[0].estimate
    ui.metrics(
        (
            PRICE,
            with_error(run.value, run.error),
            "The mean of the replicates. The interval covers sampling, not the grid's bias.",
        ),
        ("Reference price", captions.reference_digits(grid.reference), REFERENCE),
        (
            "Sampling error",
            captions.difference_digits(curves[0].sampling_error),
            "The price minus the exact price on the finest grid. More samples shrink it.",
        ),
        (
            "Grid bias",
            captions.difference_digits(grid.bias),
            "The exact price on the finest grid minus the reference price. More levels shrink it.",
        ),
    )
    if grid.grid_reference is not None:
        ui.finding(captions.error_split(curves[0], grid))
    elif grid.reference is None:
        ui.finding(captions.error_split(curves[0], grid) + SPREAD)
    else:
        ui.finding(
            f"The price is {captions.difference_digits(run.value - grid.reference)} from the "
            "reference price. This grid has no exact price of its own, so that cannot be split "
            f"into sampling error and bias.{SPREAD}"
        )

    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(plots.convergence(curves), captions.convergence(curves), key="convergence")
    with right:
        ui.chart(plots.level_variances(curves), captions.level_variances(curves), key="levels")

    st.header("Transform vectors", anchor=False)
    level = ui.control("level", among=[record.level for record in run.levels])
    arguments = selection.arguments(studies.transform_vectors) | {"level": level}
    vectors = ui.compute(
        "Building the transform", studies.transform_vectors, option, model, **arguments
    )
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            plots.regression_vectors(vectors),
            regression_captions.regression_vectors(vectors),
            key="vectors",
        )
    with right:
        ui.chart(
            plots.transform_columns(vectors), captions.transform_columns(vectors), key="columns"
        )

    with st.expander("The estimate, level by level"):
        st.latex(r"E f_L(X) = E f_0(U_0 X) + \sum_{l=1}^{L} E\,[f_l(U_l X) - f_{l-1}(C\,U_l X)]")
        st.markdown(
            "$f_l$ is the discounted payoff on the grid of level $l$, $X$ holds independent "
            "normals, and $C$ merges the steps of a fine path into a coarse one. Each row is one "
            "term. Samples and work (normals drawn) are those of one replicate."
        )
        ui.level_table(run)


def to_an_accuracy() -> None:
    selection = ui.sidebar("tol", "market", "contract", "seed")
    st.markdown(
        "Ask for an accuracy, and the library chooses the levels and samples. Beyond the paper's "
        "method it *smooths* the payoff, by integrating its most important direction exactly, and "
        "subtracts a *control variate*: a near copy of the payoff whose mean is known."
    )
    option, model, goal = selection.option, selection.model, selection.arguments(quote)
    run = ui.compute("Pricing", quote, option, model, **goal, max_seconds=ui.time_limit())
    exact = ui.compute("Reference price", reference_price, option, model)
    ui.metrics(
        (PRICE, with_error(run.value, run.error), "The interval includes the grid's bias."),
        ("Reference price", captions.reference_digits(exact), REFERENCE),
        (
            "True error",
            captions.difference_digits(None if exact is None else run.value - exact),
            "The price minus the reference price.",
        ),
        ("Time", f"{1e3 * run.seconds:,.0f} ms", "How long the price took when it was computed."),
    )
    if not run.converged:
        ui.finding(
            f"{run.message}. The interval above is the one that it did reach. Ask for less "
            "accuracy to get an answer sooner, and one that a link repeats exactly.",
            warn=True,
        )
    if exact is None:
        ui.finding(f"There is no reference price here, so the true error is unknown.{SPREAD}")

    tricks = ui.compute("Comparing the tricks", studies.tricks, option, model, seed=goal["seed"])
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(plots.tricks(tricks), captions.tricks(tricks), key="tricks")
    with right:
        ui.chart(plots.history(run, goal["tol"]), captions.history(run), key="history")
    with st.expander("The estimate, level by level"):
        st.markdown(
            "The first row is the smoothed payoff, and each later one a correction to it. For a "
            "continuous average on exact steps, the last counts 4/3 times, which cancels most of "
            "the grid's bias."
        )
        ui.level_table(run)


ui.page("Multilevel quasi-Monte Carlo")
if ui.sidebar("mode").values["mode"] == "budget":
    on_a_budget()
else:
    to_an_accuracy()
