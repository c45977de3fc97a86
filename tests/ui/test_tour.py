"""The tour, and the lesson that is made from the same steps."""

import re
from urllib.parse import parse_qsl

import pytest

from mlqmc.app_files import APP_ROOT
from mlqmc.ui.sharing import links
from mlqmc.ui.tour.lesson import lesson
from mlqmc.ui.tour.steps import STEPS
from ui.visitor import assert_charts_are_explained, run, words

NUMBER = r"\d[\d,]*\.?\d*"


def test_the_manuals_lesson_is_the_tour():
    written, now = (APP_ROOT / "docs/learn/lesson.md").read_text("utf-8"), lesson()
    remedy = "run: python -m mlqmc.ui.tour.lesson > docs/learn/lesson.md"
    assert re.sub(NUMBER, "#", written).split() == re.sub(NUMBER, "#", now).split(), remedy
    # Another processor may round a last digit the other way.
    old, new = ([float(n.replace(",", "")) for n in re.findall(NUMBER, t)] for t in (written, now))
    assert old == pytest.approx(new, rel=0.1), remedy


@pytest.mark.parametrize("number", range(1, len(STEPS) + 1))
def test_a_steps_link_asks_first_and_then_changes_the_page_and_answers(app, number):
    step = STEPS[number - 1]
    assert links.parse(step.query(answered=True)).notes == []
    app.query_params = {"tour": str(number)}
    run(app.switch_page(f"pages/{step.page}.py"))
    assert step.question in words(app)
    asked = dict(app.query_params)
    assert step.query(answered=False).items() <= asked.items()

    run(app.button("tour-choice-0").click().run())
    assert dict(parse_qsl(step.after)).items() <= dict(app.query_params).items()
    assert re.search(r"\*\*(Right|In fact):", words(app))
    assert (app.query_params["tour"], app.query_params["tour_answer"]) == (str(number), "true")
    assert (list(app.error), list(app.warning)) == ([], [])
    assert_charts_are_explained(app)


def test_a_guess_is_judged_by_the_result(app):
    run(run(app).button("tour-start").click().run())
    assert "In fact:" in words(run(app.button("tour-choice-0").click().run()))
    run(app.button("tour-next").click().run())
    run(app.button("tour-back").click().run())
    assert "Right:" in words(run(app.button("tour-choice-1").click().run()))
    run(app.button("tour-end").click().run())
    assert "tour" not in app.query_params
    assert app.query_params["samples"] == "256"


def test_on_another_page_the_bar_offers_the_way_back(app):
    app.query_params = {"tour": "3"}
    assert "on another page" in words(run(app))
    assert run(app.button("tour-return").click().run()).title[0].value == "Evenly spread points"
