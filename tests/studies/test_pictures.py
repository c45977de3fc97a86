"""The numbers behind the pictures to play with, and their frames."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import plots, studies
from mlqmc.captions import price as price_captions
from mlqmc.captions import regression as captions

PUT = replace(PAPER_OPTION, kind="put")


@pytest.mark.parametrize(
    ("option", "unturned", "aligned"),
    [(PUT, 24, 46), (mlqmc.DigitalAsian(strike=100, maturity=1), 4.3, 9), (PAPER_OPTION, 17, 17)],
    ids=["put", "digital", "call"],
)
def test_turning_leaves_monte_carlo_alone_and_helps_sobol_on_a_bounded_payoff(
    option, unturned, aligned
):
    study = studies.turned_points(option, MARKET)
    # The vector is (w + 1, w) for the later price's growth w over the earlier one's.
    growth = np.exp(0.02)
    assert study.regression_angle == pytest.approx(np.degrees(np.arctan2(growth, 1 + growth)))
    # A deviation from 2,048 samples is good to 3%, and one from 128 replicates to 7% or more.
    assert np.ptp(study.random_errors) < 0.15 * study.random_errors.mean()
    ratios = study.random_errors / study.sobol_errors
    assert ratios[[0, study.aligned]] == pytest.approx([unturned, aligned], rel=0.3)
    assert ("no clear dip" in captions.turned(study)) == (unturned == aligned)


def test_on_a_long_path_the_call_gains_too():
    assert captions.turning_gain(studies.turned_points(PAPER_OPTION, MARKET, steps=64)).low > 1


def test_the_drawn_points_turn_with_their_axis_onto_the_vector():
    study = studies.turned_points(PUT, MARKET)
    figure = plots.turned_points(study)
    dots, axis = figure.frames[study.aligned].data[2:4]
    direction = np.array([axis.x[1], axis.y[1]]) / np.hypot(axis.x[1], axis.y[1])
    assert np.degrees(np.arctan2(*direction[::-1])) == pytest.approx(26.8, abs=0.2)
    np.testing.assert_allclose(direction @ [dots.x, dots.y], study.sobol[:, 0], atol=0.02)
    assert len(figure.layout.sliders[0].steps) == len(study.angles)


def test_one_normal_has_nothing_to_turn():
    assert studies.turned_points(replace(PUT, fixings=1), MARKET) is None


@pytest.mark.parametrize("points", ["random", "sobol"])
def test_replicates_give_the_error_bar_and_one_set_only_if_it_is_random(points):
    study = studies.error_bars(PUT, MARKET, points=points)
    assert study.truth == mlqmc.reference_price(replace(PUT, fixings=16), MARKET)
    mean, error = study.interval(8)
    expected = stats.ttest_1samp(study.estimates[:8], 0).confidence_interval(0.99)
    assert (mean - error, mean + error) == pytest.approx(expected)
    # The windows overlap, but hold at least 128 independent ones.
    assert study.coverage(8) > stats.binom.ppf(1e-4, 128, 0.99) / 128
    excess = price_captions.naive_excess(study)
    assert excess == pytest.approx(1, abs=0.1) if points == "random" else excess > 10
    assert [len(frame.data[0].x) for frame in plots.error_bars(study).frames][:3] == [2, 3, 4]


def test_without_an_exact_price_the_truth_is_the_mean_of_all():
    study = studies.error_bars(replace(PUT, fixings=40), MARKET)
    assert (study.exact, study.steps) == (False, 10)
    assert study.truth == pytest.approx(study.estimates.mean())


@pytest.mark.parametrize("pair", [(1, 2), (2, 1), (24, 13)])
def test_the_shaded_boxes_are_those_that_the_points_miss(pair):
    random, even = (studies.projection(pair, count=128, points=p) for p in ("random", "sobol"))
    frames = plots.filled_squares(random, even).frames
    assert [np.mean(frames[-1].data[k].z) for k in (0, 2)] == [random.empty, even.empty]
    boxes, dots = frames[3].data[2:]
    rows, columns = np.shape(boxes.z)
    x, y = even.uniforms[: len(dots.x)].T
    hit = set(zip((y * rows).astype(int), (x * columns).astype(int), strict=True))
    assert hit == set(map(tuple, np.argwhere(np.array(boxes.z) == 0)))


def test_the_line_draws_both_errors_between_their_prices():
    run = mlqmc.estimate(PAPER_OPTION, MARKET, levels=4, samples=16)
    lines = {t.name: t.x for t in plots.error_line(run, 7.73, 8.11).data if t.mode != "text"}
    assert lines["Grid bias"] == (7.73, 8.11)
    assert lines["Sampling error"] == tuple(sorted([8.11, run.value]))
    assert lines["99% interval"] == (run.value - run.error, run.value + run.error)
    assert "True price" not in [trace.name for trace in plots.error_line(run).data]
