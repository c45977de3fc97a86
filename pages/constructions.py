"""How each construction turns normals into a path, and what that does to the payoff."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import constructions as captions
from mlqmc.studies.constructions.dimension import dimension_work
from mlqmc.studies.constructions.paths import payoff_within
from mlqmc.studies.constructions.timing import STEPS

# Plotly rejects an interrupted animation's promise with no reason, and its buttons never catch it.
QUIET_PAUSE = """<script>
window.onunhandledrejection = (event) => { if (event.reason === undefined) event.preventDefault() }
</script>"""

ui.page("From normals to a path")
with st.sidebar:
    steps, samples = ui.control("steps"), ui.control("dimension_samples")
selection = ui.sidebar("market", "contract", "scheme", "seed")
st.markdown(
    "A Brownian path is a running sum of independent normals, "
    r"$W_{t_j} = \sqrt{\Delta t}\,\sum_{i \le j} (UX)_i$. Any rotation $U$ leaves the normals $X$ "
    "standard, so the price stays the same. But quasi-Monte Carlo points are most even in their "
    "first coordinates, so a good *construction* $U$ lets those decide the payoff."
)
ui.experiments(
    ui.Experiment(
        "Where PCA loses",
        "The ratchet pays for single steps. Forward keeps them apart, and the others mix them up.",
        {"option": "ratchet", "fixings": 32},
    ),
    ui.Experiment(
        "Path or payoff?",
        "PCA explains most of the path, but an average-strike option depends on another direction.",
        {"option": "average-strike", "side_by_side": ("bridge", "pca", "regression", "lt")},
    ),
    ui.Experiment(
        "Cheap waves",
        "The cosine transform explains almost exactly what PCA does, and costs less on long paths.",
        {"side_by_side": ("pca", "dct", "dst", "walsh")},
    ),
    ui.Experiment(
        "A jump in the payoff",
        "A digital option makes many normals act together, unless one of them decides the jump.",
        {"option": "digital-asian", "dimension_samples": 512},
    ),
)
names = ui.control("side_by_side")
if not names:
    st.markdown("Choose at least one construction.")
    ui.stop()

option, model = selection.option, selection.model
dim = payoff_within(option, model, steps, selection.values["scheme"]).grid.dim
work = len(names) * dimension_work(dim, samples)
ui.limit_work(work, lower="the steps, the samples or the number of constructions")
cases = [selection.arguments(studies.path_construction) | {"construction": name} for name in names]
paths = [
    ui.compute("Building paths", studies.path_construction, option, model, **case) for case in cases
]
results = [
    ui.compute(
        f"Dimensions, {k} of {len(cases)}",
        studies.effective_dimension,
        option,
        model,
        samples=samples,
        **case,
    )
    for k, case in enumerate(cases, start=1)
]

unmeasured = captions.no_dimension(results)
verdict = unmeasured or captions.lowest_mean_dimension(results)
if not unmeasured:
    ui.metrics(
        *(
            (
                f"Mean dimension, {captions.label(result.construction)}",
                captions.mean_dimension(result.dimension),
                "The sum of the payoff's total Sobol indices, with its 99% interval.",
            )
            for result in results
        )
    )
ui.finding(f"{verdict} {captions.grid(option, paths[0])}")
ui.chart(plots.growing_paths(paths), captions.growth(paths), key="growth")

st.header("What each normal does", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.basis_paths(paths), captions.basis(paths), key="basis")
with right:
    ui.chart(
        plots.transform_matrices(paths),
        "Column k shows how normal k moves each increment of the path: blue up, orange down. Its "
        "running sum is a basis path. On a diagonal, each normal keeps to its own step. "
        "The largest entries are off the colour scale: hover to read them.",
        key="matrices",
    )

st.header("How many normals matter", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.path_variance(paths), captions.path_variance(paths), key="path-variance")
with right:
    if unmeasured:
        st.markdown(unmeasured)
    else:
        ui.chart(
            plots.payoff_variance(results),
            captions.payoff_variance(results),
            key="payoff-variance",
        )
if not unmeasured:
    ui.table(captions.dimension_rows(results))
with st.expander("The two effective dimensions"):
    st.markdown(
        r"Split the payoff's variance $\sigma^2$ into a part $\sigma_u^2$ for each set $u$ of "
        "normals that act together. The **truncation dimension** is the least $k$ with "
        r"$\sum_{u \subseteq \{1, \dots, k\}} \sigma_u^2 \ge 0.99\,\sigma^2$. The **mean "
        r"dimension** is $\sum_u |u|\,\sigma_u^2 / \sigma^2$. Either being small helps: a sum of "
        "functions of one normal each needs every normal, yet has mean dimension 1 and is easy."
    )

st.header("What a rotation costs", anchor=False)
st.markdown(
    "Measured on this server, on one thread: the rotation and the running sum, for an Asian call "
    "on one asset. Forward is the sum alone."
)
costs = [ui.compute("Timing the transforms", studies.transform_cost, name) for name in names]
costs.append(ui.compute("Timing a full matrix", studies.transform_cost, None, steps=STEPS[:4]))
ui.chart(plots.transform_costs(costs), captions.cost(costs), key="cost")
st.html(QUIET_PAUSE, unsafe_allow_javascript=True)
