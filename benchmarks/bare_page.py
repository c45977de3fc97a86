"""The yardstick of page_speed.py: a Streamlit page with one control and three small plots."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.title("A bare page")
strike = st.sidebar.number_input("Strike", value=100.0, key="strike")
for k, column in enumerate(st.columns(3)):
    x = np.arange(20)
    column.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(x * strike + k)), {"height": 300}))
