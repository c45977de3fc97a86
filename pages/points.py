"""What quasi-Monte Carlo points look like, and why their first coordinates matter."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import points as captions
from mlqmc.points import POINT_SETS
from mlqmc.studies.points import MAP_DIM

ui.page("Evenly spread points")
ui.sidebar("points")
with st.sidebar:
    randomize, count = ui.control("randomize"), ui.control("point_count")
    pair = ui.control("coordinate_x"), ui.control("coordinate_y")
    normals = ui.control("point_scale") == "normals"
values = ui.sidebar("seed").values
method = {"points": values["points"], "randomize": randomize, "seed": values["seed"]}

st.markdown(
    "Random points clump and leave holes. Quasi-Monte Carlo places its points $u_i$ evenly in the "
    r"unit cube, and estimates $E f(X) \approx \frac1N \sum_i f(\Phi^{-1}(u_i))$, with one "
    "coordinate for each normal. Randomising the whole set keeps it even but makes the estimate "
    "unbiased, so a few independent copies give an error bar."
)
ui.experiments(
    ui.Experiment(
        "A poor pair",
        "Two far Sobol coordinates leave most of the square empty.",
        {"coordinate_x": 13, "coordinate_y": 24},
    ),
    ui.Experiment(
        "More points mend it",
        "The same two coordinates fill the square once there are enough points.",
        {"coordinate_x": 13, "coordinate_y": 24, "point_count": 4096},
    ),
    ui.Experiment(
        "Halton in step",
        "In large bases two coordinates move in step, until the scramble parts them.",
        {"points": "halton", "coordinate_x": 49, "coordinate_y": 50},
    ),
    ui.Experiment(
        "A lattice as normals",
        "The lattice's straight rows bend into an evenly filled bell.",
        {"points": "lattice", "point_count": 1024, "point_scale": "normals"},
    ),
    ui.Experiment(
        "32 dimensions",
        "See the discrepancy further down: even points keep little of their lead.",
        {"discrepancy_dim": 32},
    ),
)

ui.limit_work(2 * count * max(*pair, MAP_DIM), lower="the points or the coordinates")
before, after = (
    ui.compute("Drawing", studies.projection, pair, count=count, plain=plain, **method)
    for plain in (True, False)
)
left, right = st.columns(2, gap="medium")
with left:
    look_for = captions.projection(before, normals=normals)
    ui.chart(plots.projection(before, normals=normals), look_for, key="before")
with right:
    if after.randomize is None:
        st.info("These points are random already, so there is nothing to randomise.")
    else:
        look_for = captions.projection(after, normals=normals)
        ui.chart(plots.projection(after, normals=normals), look_for, key="after")

st.header("Measuring evenness", anchor=False)
left, right = st.columns([1, 2], gap="medium")
with left:
    st.markdown(
        "A box should hold a share of the points equal to its volume. The *discrepancy* $D$ "
        "averages the mismatch over many boxes, and bounds the error:"
    )
    st.latex(r"|\text{error}| \le D \cdot V(f)")
    st.markdown(
        "$V$ measures how much $f$ varies. For random points $D$ falls like $N^{-1/2}$. For even "
        "ones it comes close to $1/N$, but the more dimensions, the later that sets in."
    )
    dim = ui.control("discrepancy_dim")
with right:
    curves = [
        ui.compute(
            f"Measuring {point_set.label} points",
            studies.discrepancy,
            dim=dim,
            points=name,
            randomize=randomize if name == method["points"] else None,
            seed=method["seed"],
        )
        for name, point_set in POINT_SETS.items()
    ]
    ui.chart(plots.discrepancy(curves), captions.discrepancy(curves), key="discrepancy")

st.header("Why the first coordinates matter", anchor=False)
st.markdown(
    f"{count:,} points are too few to even out every pair of {MAP_DIM} coordinates, "
    "so point sets are built to favour the first few."
)
gaps = ui.compute("Counting empty boxes", studies.pair_gaps, count=count, **method)
poorest = ui.compute("Drawing", studies.projection, gaps.poorest, count=count, **method)
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.pair_gaps(gaps), captions.pair_gaps(gaps), key="gaps")
with right:
    figure = plots.projection(poorest, normals=normals, title="The poorest pair")
    ui.chart(figure, captions.poorest(poorest), key="poorest")

errors = ui.compute("Integrating", studies.pair_errors, ((1, 2), gaps.poorest), **method)
left, right = st.columns([1, 2], gap="medium")
with left:
    st.markdown("Do the gaps cost anything? Price a call on a path of two steps,")
    st.latex(r"E \max\left(\frac{X + Y}{\sqrt 2},\, 0\right) = \frac{1}{\sqrt{2\pi}},")
    st.markdown(
        "with $X$ and $Y$ from the first pair, and again from the poorest. A real path needs "
        "hundreds of normals, and most must come from far coordinates. A *construction* rotates "
        "the normals so that the payoff depends mainly on the first few."
    )
with right:
    ui.chart(plots.pair_errors(errors), captions.pair_errors(errors, count), key="errors")
