"""The web app. Start it with `mlqmc app` or `streamlit run app.py`."""

from mlqmc import ui

ui.run()
