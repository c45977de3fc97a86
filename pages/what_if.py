"""How the price and the Greeks move when the contract or the market does."""

import streamlit as st

from mlqmc import plots, studies, ui
from mlqmc.captions import what_if as captions
from mlqmc.studies.what_if.quantities import QUANTITIES, least_work
from mlqmc.ui import pinning, ranges

CURVE_POINTS, MAP_POINTS = 41, 15

ui.page("What if?")
selection = ui.sidebar("market", "contract", "seed")
st.markdown(
    "See how the price $V$ answers a change. The *Greeks* are its slopes: delta is "
    r"$\partial V/\partial S_0$, gamma $\partial^2 V/\partial S_0^2$, vega "
    r"$\partial V/\partial \sigma$ and rho $\partial V/\partial r$. Scenarios that are compared "
    "share their random numbers $X$, so most of the noise cancels in "
    "$V_b - V_a = E[f_b(X) - f_a(X)]$."
)
ui.experiments(
    ui.Experiment(
        "Volatility at 35%",
        "Against the pinned 30%, the price rises by about five points of vega.",
        {"pinned": "vol=0.3", "vol": 0.35},
    ),
    ui.Experiment(
        "Gamma near expiry",
        "Gamma peaks near the strike, and the peak grows as the maturity shrinks.",
        {"option": "european", "maturity": 0.25, "quantity": "gamma", "sweep_y": "maturity"},
    ),
    ui.Experiment(
        "When volatility hurts",
        "An up-and-out call first gains from volatility, and then loses as more paths knock out.",
        {"option": "barrier", "style": "up-out", "barrier": 130.0}
        | {"sweep_x": "vol", "vol_range": "0.02, 0.5", "sweep_y": "barrier"},
    ),
    ui.Experiment(
        "Assets in step",
        "The more a basket's assets move together, the less they offset, and the dearer the call.",
        {"model": "basket", "sweep_x": "correlation", "sweep_y": "vol"},
    ),
)

now = option, model = selection.option, selection.model
pinned = pinning.pinned_contract(selection)
# The page's three runs to an accuracy together stay within the time limit.
goal = {"tol": selection.values["sweep_tol"], "seed": selection.values["seed"]}
goal["max_seconds"] = ui.time_limit() / 3
contracts = [now, pinned] if pinned else [now]
ui.limit_work(
    len(contracts) * sum(least_work(contracts, name) for name in QUANTITIES), lower="the fixings"
)
difference = None
if pinned and pinned != now:
    difference = ui.compute("Both scenarios", studies.difference, pinned, now, **goal)
    valuations = [difference.after, difference.before]
else:
    valuations = [ui.compute("Price and Greeks", studies.valuation, option, model, **goal)]
price, *greeks = (
    (QUANTITIES[name].label, captions.digits(found), QUANTITIES[name].meaning)
    for name, found in valuations[0].estimates.items()
)
left, right = st.columns([2, 3], gap="medium", vertical_alignment="center")
with left:
    ui.metrics(price)
with right:
    pinning.pin_buttons(selection)
ui.metrics(*greeks)
if short := captions.short_valuations(valuations):
    ui.finding(short, warn=True)
if pinned and difference:
    ui.finding(captions.price_change(difference))
    ui.table(pinning.side_by_side(pinned, now, difference))
elif pinned:
    st.markdown("This scenario is pinned. Change a setting in the sidebar to compare.")

st.header("Vary one or two parameters", anchor=False)
first, second, third, fourth = st.columns(4)
with first:
    quantity = ui.control("quantity")
with second:
    across = ui.control("sweep_x")
    ui.control(f"{across}_range")
with third:
    up = ui.control("sweep_y")
    ui.control(f"{up}_range")
with fourth:
    ui.control("sweep_tol")
    side = ui.control("sweep_points")
ends = ranges.chosen_ranges(selection, across, up)
views = (
    ("curve", plots.sweep_curve, captions.curve, {across: ends[across]}, CURVE_POINTS, None),
    ("map", plots.sweep_map, captions.surface, ends, MAP_POINTS, side),
)
for column, (key, plot, read, spans, most, count) in zip(
    st.columns(2, gap="medium"), views, strict=True
):
    with column:
        axes = ranges.grid(selection, spans, most=most, side=count)
        sweep = ui.compute(
            f"The {key}", studies.sweep, option, model, quantity=quantity, **goal, **axes
        )
        ui.chart(plot(sweep), read(sweep), key=key)
        if short := captions.short_sweep(sweep):
            ui.finding(short, warn=True)
if "fixings" in ends:
    st.caption("Points with different numbers of fixings have different paths, and share less.")

st.header("What the option may pay", anchor=False)
sample = ui.compute("Paths", studies.payoff_sample, option, model, seed=goal["seed"])
left, right = st.columns(2, gap="medium")
with left:
    ui.chart(plots.sample_paths(sample), captions.paths(sample), key="paths")
with right:
    ui.chart(plots.payoff_distribution(sample), captions.payoffs(sample), key="payoffs")
