import pytest

from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.points import POINT_SETS
from mlqmc.transforms import CONSTRUCTIONS
from ui.visitor import assert_charts_are_explained, charts, metrics, run, words

SMALL = {"levels": 2, "samples": 2, "compare_replicates": 16, "compare_constructions": ["pca"]}


@pytest.fixture
def page(app):
    return app.switch_page("pages/compare.py")


def last_errors(page):
    """Each method's error at its full budget. Unlike the ranking, these do not depend on time."""
    lines = (line for line in charts(page)["Error against cost"] if "hovertemplate" in line)
    return {line["name"].split(" (")[0]: line["y"][-1] for line in lines}


def experiment(page, title):
    next(button for button in run(page, **SMALL).button if button.label == title).click()
    return last_errors(run(page))


def test_it_opens_with_regression_ahead_and_no_universal_winner(page):
    errors = last_errors(run(page))
    assert errors["Sobol + Regression"] < errors["Sobol + Forward"] / 2
    assert errors["Sobol + Forward"] < errors["Plain Monte Carlo"] / 2
    assert "×" in metrics(page)["Speed-up, with 99% interval"]
    assert "No construction wins everywhere" in words(page)
    assert "For Sobol + Regression, levels help" in words(page)
    (cells,) = charts(page)["Variance reduction by option"]
    assert (len(cells["y"]), len(cells["x"])) == (len(CONSTRUCTIONS), len(OPTIONS))


def test_where_pca_loses(page):
    errors = experiment(page, "Where PCA loses")
    assert 2 * errors["Sobol + Forward"] < min(errors["Sobol + PCA"], errors["Sobol + Bridge"])


def test_a_payoff_that_jumps(page):
    errors = experiment(page, "A payoff that jumps")
    assert min(errors, key=errors.get) == "Sobol + Regression"


def test_too_close_to_call(page):
    errors = experiment(page, "Too close to call")
    assert errors["Sobol + Bridge"] == pytest.approx(errors["Sobol + Regression"])


def test_which_points(page):
    errors = experiment(page, "Which points?")
    even = [error for name, error in errors.items() if "Monte Carlo" not in name]
    assert len(even) == len(POINT_SETS) - 1
    assert 3 * max(even) < errors["Multilevel Monte Carlo"]


def test_where_levels_hurt(page):
    experiment(page, "Where levels hurt")
    assert "For Sobol + Forward, levels hurt" in words(page)


@pytest.mark.parametrize(
    "settings",
    [
        *({"option": name} for name in OPTIONS),
        *({"model": name} for name in MODELS),
        {"compare_constructions": list(CONSTRUCTIONS), "fixings": 13, "compare_against": "time"},
        {"compare_constructions": [], "compare_points": list(POINT_SETS)},
        {"compare_points": []},
        {"levels": 0, "samples": 1},
        {"vol": 0.0},
    ],
    ids=lambda settings: str(next(iter(settings.items())))[:40],
)
def test_it_works_at_the_edges(page, settings):
    run(page, **SMALL | settings)
    assert not page.error
    assert_charts_are_explained(page)
    assert "nan" not in words(page).split()


def test_too_much_work_is_refused(page):
    run(page, samples=2**14, levels=12)
    assert "number of methods" in page.error[0].value


def test_the_map_takes_the_chosen_time_steps(page):
    exact, euler = (
        charts(run(page, **SMALL, scheme=scheme))["Variance reduction by option"]
        for scheme in ("exact", "euler")
    )
    assert exact != euler
