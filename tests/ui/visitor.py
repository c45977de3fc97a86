"""Drives the app without a browser, and reads what it shows."""

import json


def run(app, **settings):
    for key, value in settings.items():
        app.session_state[key] = value
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}


def charts(app):
    specs = (json.loads(chart.proto.spec) for chart in app.get("plotly_chart"))
    return {spec["layout"]["title"]["text"]: spec["data"] for spec in specs}


def words(app):
    return " ".join(text.value for text in app.markdown)


def assert_charts_are_explained(app):
    specs = [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]
    assert words(app).count("What to look for") == len(specs) > 0
    for spec in specs:
        layout = spec["layout"]
        assert 0 < len(layout["title"]["text"]) <= 32
        axes = [axis for name, axis in layout.items() if "axis" in name]
        assert any(axis.get("title", {}).get("text") for axis in axes), layout["title"]
        for line in spec["data"]:
            assert line.get("hovertemplate") or line.get("hoverinfo") == "skip", layout["title"]
