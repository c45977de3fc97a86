"""A visitor's own spreadsheet of options, priced row by row."""

import streamlit as st

from mlqmc import ui
from mlqmc.plots.scenarios import scenario_prices
from mlqmc.scenarios import price_sheet, report
from mlqmc.ui import spreadsheet

BARS = 12

ui.page("Price a spreadsheet")
selection = ui.sidebar("tol", "seed")
ui.subject("Each row is one contract in its own market. Upload a file, or edit the table below.")
spreadsheet.upload()
answer = st.container()
sheet = spreadsheet.edited_sheet()
st.caption(
    "Times are in years. Write rates and volatilities as `0.3` or `30%`, a list as `96.5; 103`, "
    "and a matrix as `1 0.6; 0.6 1`. Leave empty what does not apply. A row that could be read in "
    "two ways gets a message, and the others are still priced, each to the sidebar's accuracy with "
    "99% confidence. The page's address does not hold the table: to share it, download the prices."
)

goal = selection.arguments(price_sheet)
result = ui.compute("Pricing", price_sheet, sheet, **goal, max_seconds=ui.time_limit())
prices = report.named_prices(result)
with answer:
    if priced := [named for named in prices if named.outcome.digits]:
        ui.chart(scenario_prices(priced[:BARS]), report.spread(priced, BARS), key="scenarios")
    else:
        st.markdown("No row has a price yet, so there is nothing to draw.")
    spreadsheet.messages(prices)
st.header("Prices", anchor=False)
spreadsheet.results(prices)
spreadsheet.downloads(result)
