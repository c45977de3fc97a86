import re

import pytest

from ui.visitor import assert_charts_are_explained, charts, metrics, run, words

SMALL = {"levels": 3, "samples_per_level": 16}


@pytest.fixture
def page(app):
    return app.switch_page("pages/levels.py")


def try_out(page, title):
    run(page, levels=0)
    next(button for button in page.button if button.label.startswith(title)).click()
    return run(page)


def rate(page, symbol):
    return float(next(v for k, v in metrics(page).items() if symbol in k).split(" ± ")[0])


def test_it_opens_on_levels_that_pay_and_says_what_was_not_run(page):
    run(page)
    assert [round(rate(page, symbol)) for symbol in "αβγ"] == [1, 2, 1]
    for phrase in ("β > γ", "none of their budgets was run", "Hollow markers"):
        assert phrase in words(page)
    names = [line["name"] for line in charts(page)["Predicted cost of an accuracy"]]
    assert names == ["Monte Carlo", "Multilevel Monte Carlo", "QMC", "Multilevel QMC"]


@pytest.mark.parametrize(
    ("title", "beta", "promise"),
    [
        ("Euler", 1, "β ≈ γ"),
        ("Milstein", 2, "β > γ"),
        ("Digital", 1, "a few rare paths carry the variance"),
        ("Barrier", 0.5, "β < γ"),
        ("Ratchet", 1, r"more work for Monte Carlo and [\d,.]+ times more work for QMC"),
    ],
)
def test_each_experiment_shows_what_it_promises(page, title, beta, promise):
    try_out(page, title)
    assert rate(page, "β") == pytest.approx(beta, abs=0.25)
    assert re.search(promise, words(page))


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
    run(page, **SMALL | settings)
    assert phrase in words(page)
    assert_charts_are_explained(page)
    assert not re.search(r"\b(nan|inf)\b", f"{words(page)} {metrics(page)} {charts(page)}", re.I)


def test_one_level_has_nothing_to_diagnose(page):
    assert "no correction" in run(page, **SMALL | {"levels": 0}).info[0].value
