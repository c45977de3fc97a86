from functools import cache

import numpy as np
import pytest

import mlqmc
from cases import CALL, MARKET, PAPER_OPTION
from mlqmc.studies.levels.survey import coupled_paths, level_costs, level_diagnostics

BARRIER = mlqmc.Barrier(strike=100, maturity=1, barrier=130, style="up-out")
DIGITAL = mlqmc.DigitalAsian(strike=100, maturity=1)


_cached = cache(level_diagnostics)


def diagnosed(option, scheme=None, **method):
    return _cached(option, MARKET, levels=8, scheme=scheme, **method)


def assert_near(rate, theory):
    """Sampling explains 4 standard errors, and the next power of the step up to 0.1."""
    assert abs(rate.value - theory) < 4 * rate.std_error + 0.1 < 0.4


@pytest.mark.parametrize(
    ("option", "scheme", "alpha", "beta"),
    [
        (PAPER_OPTION, None, 1, 2),
        (CALL, "euler", None, 1),
        (CALL, "milstein", 1, 2),
        (mlqmc.Lookback(maturity=1), None, 0.5, 1),
        (BARRIER, None, 0.5, 0.5),
        (DIGITAL, None, None, 1),
    ],
)
def test_fitted_rates_match_the_theory(option, scheme, alpha, beta):
    study = diagnosed(option, scheme)
    assert_near(study.beta, beta)
    if alpha:
        assert_near(study.alpha, alpha)
    assert study.gamma.value == pytest.approx(1)
    assert max(study.consistency) < 1


def test_eulers_mean_has_rate_one_unless_it_changes_sign():
    calm = mlqmc.BlackScholes(spot=100, rate=0.05, vol=0.2)
    alpha = level_diagnostics(CALL, calm, levels=6, samples_per_level=4096, scheme="euler").alpha
    assert abs(alpha.value - 1) < 4 * alpha.std_error + 0.1 < 0.6
    # In the paper's market the means cross zero near level 3, and then drown in noise.
    assert diagnosed(CALL, scheme="euler").alpha is None


def test_a_digital_correction_has_the_kurtosis_of_a_rare_jump():
    """It is 0 or a jump J, the latter with chance p. So V = p J^2, and the kurtosis is 1 / p."""
    last = diagnosed(DIGITAL).levels[-1].term
    assert last.kurtosis == pytest.approx(MARKET.discount(1) ** 2 / last.variance, rel=0.01)
    assert last.kurtosis > 100


def test_the_transform_changes_only_the_variance_of_the_estimate():
    ours, forward = diagnosed(PAPER_OPTION), diagnosed(PAPER_OPTION, construction="forward")
    for a, b in zip(ours.levels, forward.levels, strict=True):
        noise = np.hypot(a.term.variance_error, b.term.variance_error)
        assert abs(a.term.variance - b.term.variance) <= 4.5 * noise
    last = [study.levels[-1].term.estimate_variances[-1] for study in (ours, forward)]
    assert last[0] < last[1] / 10


@pytest.mark.parametrize("index", range(4))
def test_a_predicted_budget_reaches_its_accuracy_when_it_is_run(index):
    curve = level_costs(diagnosed(PAPER_OPTION))[index]
    budget = curve.budgets[1]
    values = 0
    for level, samples in zip(budget.levels, budget.samples, strict=True):
        # The last of two levels is that level's correction.
        first = level if level == budget.levels[0] else level - 1
        method = {"points": curve.points, "replicates": 32, "seed": 1}
        run = mlqmc.estimate(
            PAPER_OPTION, MARKET, levels=level, coarsest=first, samples=samples, **method
        )
        values += np.array([run.levels[-1].mean, run.levels[-1].estimate_variance])
    mean, variance = values
    error = np.sqrt((mean - mlqmc.reference_price(PAPER_OPTION, MARKET)) ** 2 + variance)
    assert 0.5 < error / budget.accuracy < 1.4


def test_levels_and_even_points_each_cut_the_cost_of_the_papers_option():
    curves = level_costs(diagnosed(PAPER_OPTION))
    plain, multilevel, quasi, both = (curve.budgets[-1] for curve in curves)
    assert plain.work > 5 * multilevel.work
    assert multilevel.work > quasi.work > both.work
    assert both.extrapolated
    assert not curves[2].budgets[0].extrapolated


def test_corrections_that_are_zero_have_no_rates():
    study = level_diagnostics(CALL, MARKET, levels=4, samples_per_level=16)
    assert study.alpha is study.beta is None
    assert {(c.term.mean, c.term.variance, c.term.kurtosis) for c in study.corrections} == {
        (0, 0, None)
    }
    assert {budget.levels for curve in level_costs(study) for budget in curve.budgets} == {(0,)}


def test_with_no_volatility_only_the_bias_is_left():
    still = mlqmc.BlackScholes(spot=100, rate=0.04, vol=0)
    study = level_diagnostics(PAPER_OPTION, still, levels=6, samples_per_level=16)
    assert study.alpha.value == pytest.approx(1, abs=0.01)
    assert study.beta is None
    assert set(study.consistency) == {0}
    assert level_costs(study) == ()


def test_the_coarse_path_meets_the_fine_one_only_with_exact_steps():
    def gap(scheme):
        sample = coupled_paths(CALL, MARKET, level=4, levels=4, scheme=scheme)
        assert np.abs(sample.unrelated.prices - sample.coarse.prices).max() > 5
        return np.abs(sample.fine.prices[::2] - sample.coarse.prices).max()

    assert gap("exact") < 1e-10 < gap("milstein") < gap("euler") < 5


@pytest.mark.parametrize(
    ("study", "arguments", "field"),
    [
        (level_diagnostics, {"levels": 3, "samples_per_level": 100}, "samples_per_level"),
        (level_diagnostics, {"levels": 14, "samples_per_level": 2**30}, "samples_per_level"),
        (level_diagnostics, {"levels": 3, "scheme": "runge"}, "scheme"),
        (coupled_paths, {"levels": 3, "level": 0}, "level"),
        (coupled_paths, {"levels": 0, "level": 0}, "levels"),
        (coupled_paths, {"levels": 3, "level": 1, "path_number": 0}, "path_number"),
    ],
)
def test_bad_arguments_are_refused_by_name(study, arguments, field):
    with pytest.raises(mlqmc.InputError, match=rf"^{field}\b"):
        study(CALL, MARKET, **arguments)
