"""What the comparisons find, and that their intervals mean what they say."""

from dataclasses import replace

import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import plots, progress, studies
from mlqmc.app_files import APP_ROOT
from mlqmc.captions import compare as findings
from mlqmc.plots import winners as winner_plots
from mlqmc.studies.compare.ranking import Measured, ranking, variance
from mlqmc.studies.compare.winners import construction_map
from mlqmc.studies.price.convergence import TIMINGS
from test_docs import example_with

RATCHET = mlqmc.Ratchet(maturity=1, fixings=32)


def study(option=PAPER_OPTION, model=MARKET, **method):
    method = {"levels": 4, "samples": 128, "replicates": 64, **method}
    return studies.convergence(option, model, **method)


def taking(curve, *seconds):
    """The curve with made-up times, so that no test depends on the clock."""
    return replace(curve, timings=tuple(tuple(s * n for s in seconds) for n in curve.samples))


@pytest.fixture(scope="module")
def plain():
    return taking(study(points="random", single_level=True), 1e-6)


@pytest.fixture(scope="module")
def regression():
    return taking(study(), 1e-6)


@pytest.fixture(scope="module")
def gains():
    return construction_map([replace(PAPER_OPTION, fixings=32), RATCHET], MARKET)


def test_fitted_rates_match_the_theory(plain, regression):
    assert abs(plain.rate - 0.5) < plain.rate_error < 0.1
    assert regression.rate - regression.rate_error > 0.75
    # On one step the integral has one dimension, and a kink: QMC's textbook case.
    one_step = study(levels=0, samples=4096)
    assert abs(one_step.rate - 1) < 0.1 + one_step.rate_error  # 0.1 for the unbounded payoff
    # A jump in many dimensions takes most of the faster rate away.
    digital = study(mlqmc.DigitalAsian(strike=100, maturity=1), construction="forward")
    assert digital.rate + digital.rate_error < 0.75


def test_the_intervals_have_the_width_of_the_real_scatter(plain):
    # Normal errors that add up like Monte Carlo's, so the true rate and error are known.
    steps = np.sqrt(np.diff(plain.samples, prepend=0))[:, None]
    rates, rate_errors, covered = [], [], 0
    for noise in np.random.default_rng(0).standard_normal((200, len(steps), 64)):
        means = np.cumsum(steps * noise, axis=0) / np.array(plain.samples)[:, None]
        runs = (replace(run, replicates=m) for run, m in zip(plain.estimates, means, strict=True))
        curve = replace(plain, estimates=tuple(runs), grid_reference=0.0)
        rates.append(curve.rate)
        rate_errors.append(curve.rate_error)
        covered += not variance(curve).differs_from(Measured(1 / plain.samples[-1], 1))
    # 2.66 is Student's factor. A deviation from 200 values is good to 5%.
    assert np.mean(rate_errors) / 2.66 == pytest.approx(np.std(rates), rel=0.15)
    assert covered >= 193  # 99% of 200 falls below this once in a thousand


def test_regression_wins_the_asian_and_forward_wins_the_ratchet(gains):
    asian, ratchet = gains.options
    assert (asian.gains["regression"] / asian.gains["forward"]).low > 3
    for rival in "bridge", "pca":
        assert (ratchet.gains["forward"] / ratchet.gains[rival]).low > 3
    assert "regression" in asian.leaders
    assert ratchet.leaders == ("forward",)
    assert gains.unbeaten == ()
    assert "No construction wins everywhere" in findings.construction_map(gains)
    alone = replace(gains, options=(ratchet,))
    assert "nothing clearly beats Forward." in findings.construction_map(alone)


def test_random_points_gain_nothing_from_any_construction():
    (option,) = construction_map([RATCHET], MARKET, points="random", samples=16).options
    assert not any(gain.differs_from(Measured(1, 1)) for gain in option.gains.values())


def test_a_speed_up_is_the_ratio_of_variance_times_time(plain, regression):
    first, last = ranking([regression], baseline=plain).places
    assert (first.label, last.label) == ("Multilevel Sobol + Regression", "Monte Carlo")
    costs = [curve.errors[-1] ** 2 * curve.seconds[-1] for curve in (plain, regression)]
    assert first.speed_up.value == pytest.approx(costs[0] / costs[1])
    assert (last.speed_up, last.tied) == (Measured(1, 1), False)
    slow = ranking([taking(regression, 1.0)], baseline=plain)
    assert slow.places[0].curve is plain


def test_a_gap_within_the_noise_is_called_so(plain, regression):
    def tied(*seconds):
        result = ranking([regression, taking(regression, *seconds)], baseline=plain)
        assert winner_plots.ranking(result).data[1].text[0].startswith("≈") == result.places[1].tied
        return result.places[1].tied

    assert tied(1.3e-6)
    assert not tied(5e-6)
    assert tied(5e-7, 5e-6, 5e-5)  # the same median, from timings that disagree


def test_a_single_level_gets_about_the_same_work_on_the_same_grid():
    for option in PAPER_OPTION, RATCHET:
        pair = [study(option, levels=8, samples=16, single_level=one) for one in (True, False)]
        assert [curve.multilevel for curve in pair] == [False, True]
        assert 2**-0.5 <= pair[0].work[-1] / pair[1].work[-1] <= 2**0.5
        assert pair[0].grid_reference == pair[1].grid_reference


def test_timing_changes_no_number_and_reports_progress():
    heard = []
    with progress.watch(heard.append):
        timed = study(samples=4, timed=True)
    assert timed.errors == study(samples=4).errors
    assert [len(repeats) for repeats in timed.timings] == [1, 1, TIMINGS]
    assert min(timed.seconds) > 0
    assert heard[-1] == pytest.approx(1)


def test_the_scheme_reaches_the_estimates():
    curve = study(samples=4, scheme="euler")
    alone = mlqmc.estimate(PAPER_OPTION, MARKET, levels=4, samples=4, replicates=64, scheme="euler")
    assert curve.estimate.value == pytest.approx(alone.value, rel=1e-12)
    assert curve.estimate.value != study(samples=4).estimate.value
    assert curve.grid_reference is None
    assert "no reference price" in findings.errors([curve])


def test_a_band_is_the_interval_and_time_can_be_the_axis(regression):
    band, line, *_ = plots.convergence(regression, against="time", bands=True).data
    assert line.x == regression.seconds
    error, factor = regression.errors[0], regression.error_factors[0]
    assert (band.y[0], band.y[-1]) == pytest.approx((error * factor, error / factor))
    by_work = plots.convergence(regression, bands=True).data[1]
    assert by_work.name == f"Multilevel Sobol + Regression (−{regression.rate:.2f})"


def test_the_map_puts_the_leaders_in_bold(gains):
    (cells,) = winner_plots.construction_map(gains).data
    bold = [name for name, row in zip(cells.y, cells.text, strict=True) if "<b>" in row[1]]
    assert bold == ["Forward"]
    assert cells.z[cells.y.index("Forward")][1] == 0


def test_nothing_is_ranked_without_variance():
    still = replace(MARKET, vol=0)
    curve = taking(study(model=still, samples=2), 1e-6)
    assert ranking([curve], baseline=curve).places == ()
    empty = construction_map([RATCHET], still, samples=2)
    assert findings.construction_map(empty) == findings.NO_NOISE


def test_a_payoff_that_few_paths_reach_gets_no_slope_and_a_warning(regression):
    rare = study(mlqmc.DigitalAsian(strike=400, maturity=1), samples=4, replicates=16)
    run = regression.estimate
    missed = replace(regression, grid_reference=run.value + 3 * run.error)
    assert "rare paths" in findings.errors([regression, missed])
    assert "rare paths" not in findings.errors([regression])
    late = replace(regression, estimates=(rare.estimates[0], *regression.estimates[1:]))
    assert late.rate is late.rate_error is None


def test_bad_arguments_are_refused_by_name(plain):
    untimed = replace(plain, timings=())
    for message, call in {
        "^curves": lambda: ranking([], baseline=plain),
        "^baseline": lambda: ranking([plain], baseline=None),
        "timed=True": lambda: ranking([untimed], baseline=plain),
        "^against": lambda: plots.convergence(plain, against="cost"),
        "^options": lambda: construction_map(RATCHET, MARKET),
        "^option ": lambda: construction_map(["asian"], MARKET),
        "^points": lambda: construction_map([RATCHET], MARKET, points="grid"),
    }.items():
        with pytest.raises(mlqmc.InputError, match=message):
            call()


def test_the_manuals_table_has_a_row_for_each_line_that_its_code_prints(capsys):
    page = (APP_ROOT / "docs/learn/choosing.md").read_text("utf-8")
    manual = page.split("### Measured gains")[1].split("```")[0]
    code = example_with("construction_map(")
    exec(code.replace("samples=1024, replicates=128", "samples=64, replicates=16"), {})
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    rows = [line.strip("| ").split(" | ") for line in manual.splitlines() if line.startswith("| `")]
    assert [(row[0].strip("`"), len(row)) for row in rows] == [(p[0], len(p)) for p in printed]
