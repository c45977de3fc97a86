import re

import pytest

from ui.visitor import assert_charts_are_explained, charts, click, metrics, number, run, words

SMALL = {"levels": 3, "samples_per_level": 16}


@pytest.fixture
def page(app):
    return app.switch_page("pages/levels.py")


def rate(page, symbol):
    return number(next(value for label, value in metrics(page).items() if symbol in label))


def test_it_opens_on_levels_that_pay_and_says_what_was_not_run(page):
    assert re.search(r"levels give \d+ times less variance", words(run(page)))
    run(page, view="rates")
    assert [round(rate(page, symbol)) for symbol in "αβγ"] == [1, 2, 1]
    assert "β > γ" in words(page)
    for phrase in ("none of their budgets was run", "Hollow markers"):
        assert phrase in words(run(page, view="forecast"))
    assert len(charts(page)["Predicted cost of an accuracy"]) == 4


@pytest.mark.parametrize(
    ("title", "beta", "promise"),
    [
        ("Euler", 1, "β ≈ γ"),
        ("Milstein", 2, "β > γ"),
        ("Digital", 1, "a few rare paths carry the variance"),
        ("Barrier", 0.5, "β < γ"),
        ("Ratchet", 1, "no split of all these levels gets below.*times more variance"),
    ],
)
def test_each_experiment_shows_what_it_promises(page, title, beta, promise):
    assert re.search(promise, words(click(run(page, levels=0), title)))
    assert rate(run(page, view="rates"), "β") == pytest.approx(beta, abs=0.25)


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"option": "european"}, "Every sampled correction is exactly zero"),
        ({"vol": 0.0}, "no variance for levels to save"),
        ({"fixings": 13}, "own 13 dates"),
        ({"levels": 1}, "A rate needs two corrections"),
        ({"points": "random"}, "Choose other points"),
        ({"model": "heston"}, "Halving the step"),
        ({"model": "basket"}, "Halving the step"),
    ],
)
def test_an_edge_gets_a_sentence_and_no_nan(page, settings, phrase):
    said = ""
    for view in ("rates", "rotation", "trust"):
        said += f"{words(run(page, **SMALL | settings, view=view))} {metrics(page)} {charts(page)}"
        assert_charts_are_explained(page)
    assert phrase in said
    assert not re.search(r"\b(nan|inf)\b", said, re.I)


def test_a_first_level_with_nothing_to_sample_is_explained(page):
    assert "one sample does there" in words(run(page, option="average-strike", view="forecast"))


def test_one_level_has_nothing_to_diagnose(page):
    assert "no correction" in run(page, **SMALL | {"levels": 0}).info[0].value
