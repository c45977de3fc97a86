import re

import numpy as np
import pytest

from mlqmc.limits import MAX_DIM
from mlqmc.points import POINT_SETS
from ui.visitor import assert_charts_are_explained, charts, click, run, words


@pytest.fixture
def page(app):
    return run(app.switch_page("pages/points.py"))


def empty(page):
    """The percentages of empty boxes before and after randomising."""
    return [int(share) for share in re.findall(r"(\d+)% hold no", words(page))[:2]]


def gain(page):
    lines = {line["name"]: line["y"][-1] for line in charts(page)["Discrepancy"]}
    return lines["Random"] / lines["Sobol"]


def shaded(page):
    return [np.mean(boxes["z"]) for boxes in charts(page)["Fill the square"][::2]]


def test_the_page_opens_on_random_points_beside_even_ones(page):
    random, sobol = shaded(page)
    assert (random, sobol) == (pytest.approx(1 / np.e, abs=0.08), 0)
    assert empty(run(page, view="randomising")) == [0, 0]
    assert "Coordinates 13 and 24 are the poorest pair" in words(run(page, view="pairs"))
    assert "times as accurate" in words(page)
    assert gain(run(page, view="evenness")) > 8


def test_each_experiment_shows_what_it_promises(page):
    assert shaded(click(page, "A poor pair"))[1] > 0.8
    assert shaded(click(page, "More points mend it"))[1] == 0
    before, after = empty(click(page, "Halton in step"))
    assert after < 50 < 80 < before
    dots = charts(click(page, "A lattice as normals"))["After randomising"][0]
    np.testing.assert_allclose(np.cov(dots["x"], dots["y"]), np.eye(2), atol=1 / np.sqrt(1024))
    assert 1 < gain(click(page, "32 dimensions")) < 2


@pytest.mark.parametrize("points", POINT_SETS)
def test_every_point_set_works_at_the_edges(page, points):
    edges = {"point_count": 16, "coordinate_x": MAX_DIM, "coordinate_y": MAX_DIM}
    last = (None, *POINT_SETS[points].randomizations)[-1]
    edges |= {"points": points, "randomize": last, "point_scale": "normals", "discrepancy_dim": 1}
    for view in ("evenness", "pairs", "fill", "randomising"):
        assert not run(page, **edges, view=view).error
        assert_charts_are_explained(page)
    assert "against itself" in words(page)
    assert bool(page.info) == (points == "random") == ("After randomising" not in charts(page))
