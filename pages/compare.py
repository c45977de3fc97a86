"""Which method is best, by how much, and on which options."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import compare as captions
from mlqmc.points import POINT_SETS
from mlqmc.studies.compare import winners
from mlqmc.studies.labels import method_label
from mlqmc.ui import compared_methods
from mlqmc.ui.compared_methods import MONTE_CARLO

ui.page("Compare the methods")
selection = ui.sidebar(
    "samples", "levels", "market", "contract", "scheme", "refinement", "coarsest", "seed"
)
st.markdown(
    "Every method here estimates the same price, so the best is the one that reaches a given "
    "error soonest. If one run has variance $V$ and takes time $t$, averaging runs until the "
    r"error is $\varepsilon$ takes $Vt/\varepsilon^2$. The ratio $V_\text{MC}\,t_\text{MC}/(Vt)$ "
    "is therefore a method's **speed-up** over plain Monte Carlo."
)
ui.experiments(
    ui.Experiment(
        "Where PCA loses",
        "The ratchet pays on each step's own rise. The forward construction gives each step one "
        "coordinate, and every rotation mixes them.",
        {"option": "ratchet", "compare_single_level": True, "samples": 128},
    ),
    ui.Experiment(
        "A payoff that jumps",
        "Regression lines the digital's jump up with the first coordinate, where the points are "
        "most even, and leaves PCA behind.",
        {"option": "digital-asian", "levels": 5, "samples": 256, "compare_single_level": True},
    ),
    ui.Experiment(
        "Too close to call",
        "A European option depends on the final price alone. The bridge and regression both set "
        "it with the first coordinate, so their errors are the same.",
        {
            "option": "european",
            "levels": 5,
            "samples": 128,
            "compare_constructions": ("forward", "bridge", "regression"),
            "compare_single_level": True,
        },
    ),
    ui.Experiment(
        "Which points?",
        "Regression with every point set. Each evenly spread set is far ahead of random points.",
        {"compare_constructions": ("regression",), "compare_points": tuple(POINT_SETS)},
    ),
    ui.Experiment(
        "Where levels hurt",
        "A coarse path cannot tell which of a ratchet's steps rose, so the corrections stay "
        "large. See the last plot.",
        {"option": "ratchet", "samples": 64, "compare_constructions": ("forward",)},
    ),
)
answer = st.container()
ui.control("compare_constructions")
columns = st.columns([4, 3, 3, 2.5], vertical_alignment="bottom")
with columns[0]:
    ui.control("compare_points")
with columns[1]:
    against = ui.control("compare_against")
with columns[2]:
    ui.control("compare_replicates")
with columns[3]:
    one_level = ui.control("compare_single_level")

option, model, methods = selection.option, selection.model, compared_methods.methods(selection)
map_options, left_out = compared_methods.options(selection)
scheme = selection.values["scheme"]
# Beside the chosen methods come the baseline and two more curves for the last plot.
ui.limit_work(
    compared_methods.work(selection, len(methods) + 3)
    + winners.map_work(map_options, model, scheme),
    lower="the samples, the levels, the replicates or the number of methods",
)


def curve(method: tuple[str, str], *, single_level: bool) -> studies.Convergence:
    arguments = compared_methods.arguments(selection, method, single_level=single_level)
    doing = f"Sampling {method_label(*method)}"
    return ui.compute(doing, studies.convergence, option, model, **arguments, timed=True)


baseline = curve(MONTE_CARLO, single_level=True)
curves = [curve(method, single_level=one_level) for method in methods]
curves = [*(c for c in curves if c.multilevel or c.points != "random"), baseline]
ranking = studies.ranking(curves, baseline=baseline)
if len(curves) == 1:
    answer.info("Choose a point set to compare with plain Monte Carlo.")
elif ranking.places:
    first = ranking.places[0]
    with answer:
        ui.metrics(
            (captions.verdict(ranking), first.label, "The least variance times time."),
            (
                "Speed-up, with 99% interval",
                captions.speed_up(first.speed_up),
                "How many times longer plain Monte Carlo would take to reach the same error. For "
                "quasi-Monte Carlo (QMC) it grows with the samples.",
            ),
        )
        if hint := captions.levels_to_blame(ranking):
            ui.finding(hint)

left, right = st.columns(2, gap="medium")
with left:
    figure = plots.convergence(curves, against=against, bands=True, title="Error against cost")
    ui.chart(figure, captions.errors(curves, against), key="errors")
with right:
    if ranking.places:
        ui.chart(plots.ranking(ranking), captions.ranking(ranking), key="ranking")
    else:
        st.markdown(captions.ranking(ranking))
if ranking.places:
    with st.expander("The ranking in numbers"):
        st.markdown("Errors and times are those of one replicate at the full budget.")
        ui.table(captions.ranking_rows(ranking))

st.header("Does one construction always win?", anchor=False)
points = next((points for _, points in methods if points != "random"), "sobol")
st.markdown(
    f"Each number says how many times less variance {winners.SAMPLES} {POINT_SETS[points].label} "
    f"points have than as many random ones, on one level of {winners.STEPS} steps. The market and "
    "the terms are those of the sidebar, and darker is nearer to the option's best."
    + (f" Not available with these settings: {', '.join(left_out)}." if left_out else "")
)
if map_options:
    seed = selection.values["seed"]
    gains = ui.compute(
        "Trying every option",
        studies.construction_map,
        map_options,
        model,
        scheme=scheme,
        points=points,
        seed=seed,
    )
    ui.chart(plots.construction_map(gains), captions.construction_map(gains), key="map")

st.header("One level or many?", anchor=False)
st.markdown(
    "Levels move most samples to cheap, coarse paths. That pays if the finest grid has many "
    "steps, and a coarse path predicts the fine payoff well. Here Monte Carlo and the most "
    "accurate QMC method above run both ways, on about the same work."
)
best = min(curves, key=lambda c: (c.points == "random", c.errors[-1]))
pairs = [
    (curve(method, single_level=True), curve(method, single_level=False))
    for method in dict.fromkeys([MONTE_CARLO, (best.construction, best.points)])
]
if pairs[0][1].multilevel:
    both = [c for pair in pairs for c in pair]
    figure = plots.convergence(
        both, against=against, bands=True, title="Single-level and multilevel"
    )
    ui.chart(figure, captions.levels(pairs), key="levels")
else:
    st.info("These settings have only one level. Add levels or fixings, or lower the coarsest.")
