"""A visitor's own spreadsheet of options, priced row by row."""

import streamlit as st

from mlqmc import ui
from mlqmc.plots.scenarios import scenario_prices
from mlqmc.scenarios import price_sheet, report
from mlqmc.ui import spreadsheet

BARS = 30

ui.page("Price a spreadsheet")
selection = ui.sidebar("tol", "seed")
st.markdown(
    "Each row is one option in its own market, priced until "
    r"$|\text{price} - \text{true price}| \le \text{accuracy}$ with 99% confidence. "
    "Edit a cell, add a row at the foot, or upload your own file. A row that could be read in two "
    "ways gets a message, and the others are still priced."
)
spreadsheet.upload()
sheet = spreadsheet.edited_sheet()
st.caption(
    "Times are in years. Write rates and volatilities as `0.3` or `30%`, a list as `96.5; 103`, "
    "and a matrix as `1 0.6; 0.6 1`. Leave empty what does not apply. The page's address does not "
    "hold the table: to share it, download the prices."
)

goal = selection.arguments(price_sheet)
result = ui.compute("Pricing", price_sheet, sheet, **goal, max_seconds=ui.time_limit())
prices = report.named_prices(result)
st.header("Prices", anchor=False)
left, right = st.columns(2)
with left:
    spreadsheet.results(prices)
    spreadsheet.downloads(result)
with right:
    if priced := [named for named in prices if named.outcome.digits]:
        ui.chart(scenario_prices(priced[:BARS]), report.spread(priced, BARS), key="scenarios")
    else:
        st.markdown("No row has a price yet, so there is nothing to draw.")
