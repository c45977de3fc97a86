import re

import pytest

from mlqmc.finance.options import OPTIONS
from mlqmc.points import POINT_SETS
from mlqmc.transforms import CONSTRUCTIONS
from ui.visitor import assert_charts_are_explained, charts, click, figures, run, words

SMALL = {"levels": 2, "samples": 2, "compare_constructions": ["pca"]}


@pytest.fixture
def page(app):
    return app.switch_page("pages/compare.py")


def gains(page):
    """Each method's gain, the winner first."""
    spec = figures(page)[0]
    names = (re.sub("</?b>", "", name) for name in spec["layout"]["yaxis"]["ticktext"])
    return dict(zip(names, spec["data"][0]["x"], strict=True))


def experiment(page, title):
    return gains(click(run(page, **SMALL), title))


def test_it_opens_on_one_ranking_of_all_and_its_python_prints_that(page, capsys):
    found = gains(run(page))
    assert next(iter(found)).startswith("Multilevel Sobol + Regression")
    assert found["Monte Carlo"] == 1 < found["Multilevel Monte Carlo, doubling"]
    assert len(found) == 15
    exec(page.code[1].value, {})
    printed = capsys.readouterr().out.splitlines()[1:]
    assert all(name in line for name, line in zip(found, printed, strict=True))


def test_a_button_adds_replicates_until_the_tie_breaks(page):
    assert "cannot be told from" in words(run(page))
    assert "is beyond the noise" in words(run(page.button("break-tie").click().run()))
    assert int(page.query_params["compare_replicates"]) > 16


def test_a_tie_that_cannot_break_is_called_a_draw(page):
    same = {"compare_constructions": ["bridge", "regression"], "compare_single_level": True}
    run(page, **SMALL | same, option="european").button("break-tie").click()
    assert "call it a draw" in words(run(page))
    assert page.query_params["compare_replicates"] == "1024"


def test_where_pca_loses(page):
    found = experiment(page, "Where PCA loses")
    assert found.pop("One-level Sobol + Forward") > 4 * max(found.values())


def test_a_payoff_that_jumps(page):
    assert next(iter(experiment(page, "A payoff that jumps"))) == "One-level Sobol + Regression"


def test_too_close_to_call(page):
    first, second, *_ = experiment(page, "Too close to call").values()
    assert first == pytest.approx(second)


def test_which_points(page):
    found = experiment(page, "Which points?")
    even = [gain for name, gain in found.items() if "Monte Carlo" not in name]
    assert len(even) == 3 * (len(POINT_SETS) - 1)
    assert (min(even) > 10, list(found)[-1]) == (True, "Monte Carlo")


def test_where_levels_hurt(page):
    assert next(iter(experiment(page, "Where levels hurt"))) == "One-level Sobol + Forward"


@pytest.mark.parametrize("view", ["ranking", "errors"])
@pytest.mark.parametrize(
    "settings",
    [
        {"compare_constructions": list(CONSTRUCTIONS), "fixings": 13, "compare_against": "time"},
        {"compare_constructions": [], "compare_points": list(POINT_SETS)},
        {"compare_points": []},
        {"levels": 0, "samples": 1},
    ],
    ids=lambda settings: str(next(iter(settings.items())))[:40],
)
def test_it_works_at_the_edges(page, settings, view):
    run(page, **SMALL | settings, view=view)
    assert not page.error
    # With one sample a replicate, Monte Carlo's few paths may all pay nothing.
    if settings.get("samples") != 1 or "no variance to rank by" not in words(page):
        assert_charts_are_explained(page)
    assert "nan" not in words(page).split()


def test_too_much_work_is_refused(page):
    run(page, samples=2**14, levels=12)
    assert "number of methods" in page.error[0].value


def test_the_map_has_no_universal_winner_and_takes_the_chosen_time_steps(page):
    (exact,) = charts(run(page, view="winners_by_option"))["Variance reduction by option"]
    assert (len(exact["y"]), len(exact["x"])) == (len(CONSTRUCTIONS), len(OPTIONS) + 1)
    assert "No construction wins everywhere" in words(page)
    assert "another budget than the ranking's" in words(page)
    assert [exact] != charts(run(page, scheme="euler"))["Variance reduction by option"]
