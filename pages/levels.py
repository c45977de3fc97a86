"""Why many coarse paths and a few fine ones cost less than fine paths alone, and when they fail."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import levels as captions
from mlqmc.studies.labels import scheme_label
from mlqmc.studies.levels.survey import diagnostics_work

FIT = "It is fitted to the finer levels. The 99% interval covers sampling only."
GILES_CALL = {"option": "european", "rate": 0.05, "vol": 0.2, "level": 3, "path_number": 3}

ui.page("Why levels help")
selection = ui.sidebar(
    *("construction", "points", "levels", "market", "contract"),
    *("refinement", "coarsest", "randomize", "seed"),
)
st.markdown(
    "A fine time grid has little bias, but its paths are costly. So write the mean of its payoff "
    "$f_L$ as that of a cheap, coarse grid plus a *correction* from each level to the next. Both "
    "halves of a correction come from the same normals, so it varies little and needs few samples."
)
st.latex(r"E f_L = E f_0 + \sum_{l=1}^{L} E\,[f_l - f_{l-1}]")
ui.experiments(
    ui.Experiment(
        "Euler steps",
        "A European call on Euler's steps: the variance only halves with the step, so β is near 1.",
        GILES_CALL | {"scheme": "euler"},
    ),
    ui.Experiment(
        "Milstein steps",
        "The same call on Milstein's steps: the two paths stay closer, and β is near 2.",
        GILES_CALL | {"scheme": "milstein"},
    ),
    ui.Experiment(
        "Digital: rare jumps",
        "A digital's correction is nearly always 0, so its kurtosis about doubles on each level.",
        {"option": "digital-asian"},
    ),
    ui.Experiment(
        "Barrier: slow rates",
        "A coarse path misses crossings that the fine one sees, so α and β are only about ½.",
        {"option": "barrier", "style": "up-out", "barrier": 130.0},
    ),
    ui.Experiment(
        "Ratchet: levels lose",
        "It pays on every single rise, which a coarse path cannot see, so levels only add work.",
        {"option": "ratchet", "fixings": 64, "construction": "forward"},
    ),
)
left, right = st.columns(2, gap="medium")
with left:
    ui.control("scheme")
with right:
    ui.control("samples_per_level")

option, model, own = (
    selection.option,
    selection.model,
    selection.arguments(studies.level_diagnostics),
)
methods = [{key: method.get(key, own[key]) for key in own} for method in selection.with_baselines()]
work = diagnostics_work(option, model, **selection.arguments(diagnostics_work))
ui.limit_work(len(methods) * work, lower="the samples or the levels")
runs = [
    ui.compute(
        f"Sampling, {k} of {len(methods)}", studies.level_diagnostics, option, model, **method
    )
    for k, method in enumerate(methods, start=1)
]
study = runs[0]
if not study.corrections:
    st.info(captions.ONE_LEVEL)
    ui.stop()

ui.metrics(
    ("Time steps", scheme_label(study.scheme), "How the paths below take a step of size $h$."),
    (
        "Mean's rate α",
        captions.rate_digits(study.alpha, study),
        f"A correction's mean falls like $h^α$ with the step $h$. {FIT}",
    ),
    (
        "Variance's rate β",
        captions.rate_digits(study.beta, study),
        f"A correction's variance falls like $h^β$ with the step $h$. {FIT}",
    ),
    (
        "Cost's rate γ",
        captions.rate_digits(study.gamma, study),
        "A sample's cost grows like $h^{-γ}$. Cost is counted in normals drawn, so γ is 1.",
    ),
)
ui.finding(captions.verdict(study))

st.header("Two paths from the same normals", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    level = ui.control("level", among=[correction.level for correction in study.corrections])
with right:
    ui.control("path_number")
arguments = selection.arguments(studies.coupled_paths) | {"level": level}
sample = ui.compute("Drawing the paths", studies.coupled_paths, option, model, **arguments)
ui.chart(plots.coupled_paths(sample), captions.paths(sample), key="paths")

st.header("How fast the corrections shrink", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.correction_means(study), captions.means(study), key="means")
with right:
    ui.chart(plots.correction_variances(study), captions.variances(study), key="variances")

st.header("What the rotation changes", anchor=False)
st.markdown(
    "Levels shrink the variance of *one sample*. Evenly spread points and a rotation leave that "
    "alone, and shrink the variance of a level's *estimate*: the mean of its $N$ samples."
)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.sample_variances(runs), captions.sample_variances(runs), key="sample")
with right:
    ui.chart(plots.estimate_variances(runs), captions.estimate_variances(runs), key="mean")

st.header("What an accuracy would cost", anchor=False)
if curves := studies.level_costs(study):
    st.markdown(captions.extrapolation(study, curves))
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(plots.level_samples(curves), captions.samples(curves), key="samples")
    with right:
        ui.chart(plots.level_costs(curves), captions.costs(curves), key="costs")
else:
    st.markdown(captions.NO_COSTS)

st.header("Can the numbers be trusted?", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.correction_kurtosis(study), captions.kurtosis(study), key="kurtosis")
with right:
    ui.chart(plots.consistency_check(study), captions.consistency(study), key="consistency")

with st.expander("The diagnostics, level by level"):
    st.markdown(
        "The first level's term is its payoff, and each later one's is a correction. Means have "
        f"99% intervals from {study.replicates} replicates, and cost is the normals in one sample. "
        "The tests are those of M. B. Giles, *Multilevel Monte Carlo methods*, Acta Numerica, 2015."
    )
    ui.table(captions.table(study))
