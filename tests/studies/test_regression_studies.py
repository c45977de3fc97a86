import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION, example
from mlqmc.captions import regression as says
from mlqmc.finance.options import OPTIONS
from mlqmc.plots import regression as draw
from mlqmc.plots import vectors as draw_vectors
from mlqmc.studies.regression.fits import linear_fits, payoff_clouds
from mlqmc.studies.regression.vectors import regression_steps

LEVEL = {"level": 4, "levels": 4}
LOOKBACK = mlqmc.Lookback(maturity=1)
BASKET = mlqmc.Basket(spots=[100, 90, 80], rate=0.04, vols=[0.3, 0.2, 0.1], correlation=0.5)
HESTON = mlqmc.Heston(spot=100, rate=0.04, v0=0.09, kappa=2, theta=0.09, xi=0.5, rho=-0.7)
EVERY_OPTION = [example(cls, fixings=13) for cls in OPTIONS.values()]


def agrees(share, truth):
    # 1.5 half-widths are 3.9 standard errors: a right estimator fails once in 10,000 seeds.
    return abs(share.value - truth) <= 1.5 * share.error + 1e-12


@pytest.mark.parametrize(
    ("option", "model"),
    [*((o, MARKET) for o in EVERY_OPTION), (PAPER_OPTION, BASKET), (PAPER_OPTION, HESTON)],
)
def test_the_steps_reflect_onto_the_axes_and_multiply_to_the_transform(option, model):
    run = regression_steps(option, model, **LEVEL)
    axes = matrix = np.eye(run.vectors.fine.shape[1])
    for step in run.steps:
        if step.axis is not None:
            mirror = axes - 2 * np.outer(step.householder, step.householder)
            np.testing.assert_allclose(mirror @ step.before, axes[step.axis], atol=1e-9)
            np.testing.assert_allclose(step.after, axes[step.axis], atol=1e-9)
            matrix = matrix @ mirror
    np.testing.assert_allclose(matrix.T[:3], run.vectors.columns, atol=1e-12)
    rotated = np.vstack([run.vectors.fine, run.vectors.coarse]) @ matrix
    np.testing.assert_allclose(rotated[:, run.axes :], 0, atol=1e-9)


def test_a_repeated_vector_is_skipped_and_leaves_its_axis_free():
    run = regression_steps(LOOKBACK, MARKET, **LEVEL)
    assert [(step.name, step.axis) for step in run.steps] == [
        ("fine log final price", 0),
        ("fine log minimum", 1),
        ("coarse log final price", None),
        ("coarse log minimum", 2),
    ]
    figure = draw_vectors.regression_vectors(run.vectors)
    assert figure.data[0].name == "a<sub>1</sub> = a<sub>3</sub>: log final price"
    assert len({(line.line.color, line.line.dash) for line in figure.data}) == 3
    assert "log price" in figure.layout.yaxis.title.text


def test_the_drawn_mirror_swaps_the_axis_and_the_vector():
    run = regression_steps(PAPER_OPTION, MARKET, **LEVEL)
    mirror, axis, vector, v, _ = (np.array([t.x[1], t.y[1]]) for t in draw.reflection(run, 2).data)
    assert vector[0] == pytest.approx(run.steps[1].before[1])
    np.testing.assert_allclose(axis - 2 * v * (v @ axis), vector)
    np.testing.assert_allclose(v, (axis - vector) / np.linalg.norm(axis - vector))
    assert v @ mirror == pytest.approx(0)


def test_each_factor_has_its_own_stretch_of_the_plot():
    vectors = regression_steps(PAPER_OPTION, BASKET, level=1, levels=1).vectors
    line, a = draw_vectors.regression_vectors(vectors).data[0], vectors.fine[0]
    assert line.y == (a[0], a[3], None, a[1], a[4], None, a[2], a[5], None)
    assert list(line.customdata[4]) == [5, 2, 2]


def test_the_fit_captures_99_percent_only_below_a_volatility_of_a_fifth():
    fits = linear_fits(PAPER_OPTION, MARKET, level=10, levels=10, vols=[0.1, 0.2, 0.5])
    assert (fits.vols, fits.sampled) == ((0.1, 0.2, 0.3, 0.5), False)
    shares = [share.value for share in fits.shares[0]]
    assert shares == pytest.approx([0.9975, 0.9900, 0.9775, 0.9379], abs=5e-5)


def test_the_sampled_fit_agrees_with_the_closed_form():
    one_asset = mlqmc.Basket(spots=[100], rate=0.04, vols=[0.3], correlation=1)
    exact, sampled = (
        linear_fits(PAPER_OPTION, model, **LEVEL, vols=[0.1, 0.5]) for model in (MARKET, one_asset)
    )
    assert sampled.sampled
    for share, truth in zip(sampled.shares[0], exact.shares[0], strict=True):
        assert agrees(share, truth.value)
        assert share.error < 0.1 * (1 - truth.value) + 0.005


def test_the_sampled_fit_of_a_clipped_normal_has_its_known_value():
    # With no drift, one step's log minimum is vol * min(X, 0): a = 1/2, Var = 1/2 - 1/(2 pi).
    model = mlqmc.BlackScholes(spot=100, rate=0.045, vol=0.3)
    final, minimum = linear_fits(LOOKBACK, model, level=0, levels=0, vols=[]).own
    assert agrees(final, 1)
    assert agrees(minimum, 0.25 / (0.5 - 0.5 / np.pi))


def test_the_shares_of_a_lognormal_price_have_their_known_values():
    clouds = payoff_clouds(mlqmc.European(strike=0, maturity=1), MARKET, **LEVEL)
    assert agrees(clouds.before.first, np.expm1(0.09 / 16) / np.expm1(0.09))
    assert agrees(clouds.after.first, 1)
    curve = 100 * np.exp(0.3 * clouds.coordinates[:, 0] - 0.045)
    np.testing.assert_allclose(clouds.after.values, curve)
    np.testing.assert_array_equal(draw.payoff_cloud(clouds).data[0].y, clouds.after.values)


def test_a_correction_needs_both_of_its_vectors():
    after = payoff_clouds(PAPER_OPTION, MARKET, **LEVEL, integrand="correction").after
    assert after.first.value < 0.4
    assert after.leading.value > 0.98


def test_a_share_that_rests_on_a_few_paths_says_so():
    wild = payoff_clouds(mlqmc.Asian(strike=100, maturity=50), MARKET.with_vol(1.5), **LEVEL)
    assert "only rough" in says.cloud_after(wild)
    assert "rough" not in says.cloud_after(payoff_clouds(PAPER_OPTION, MARKET, **LEVEL))


@pytest.mark.parametrize(
    ("study", "arguments"),
    [
        (payoff_clouds, {"integrand": "coarse"}),
        (payoff_clouds, {"seed": -1}),
        (linear_fits, {"vols": [-0.1]}),
        (linear_fits, {"level": 5}),
        (regression_steps, {"scheme": "qe"}),
    ],
)
def test_bad_arguments_are_refused_by_name(study, arguments):
    with pytest.raises(mlqmc.InputError, match=f"^{next(iter(arguments))}"):
        study(PAPER_OPTION, MARKET, **LEVEL | arguments)
