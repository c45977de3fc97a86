"""When a reference price takes over from sampling, and what the result then holds."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION, ROUGH, assert_agrees, known_prices, sampled_price
from mlqmc import studies
from mlqmc.engine import adaptive

DAILY = mlqmc.Barrier(strike=100, maturity=1, barrier=90, style="down-out", fixings=252)
ANDERSEN = mlqmc.Heston(spot=100, rate=0, v0=0.04, kappa=0.5, theta=0.04, xi=1, rho=-0.9)


def test_what_is_quick_is_sampled_as_ever():
    auto, sampled = mlqmc.price(PAPER_OPTION, MARKET), sampled_price(PAPER_OPTION, MARKET)
    assert (auto.method, auto.value) == ("sampling", sampled.value)


def test_what_is_slow_takes_the_reference_and_keeps_every_field():
    quote = mlqmc.price(DAILY, MARKET)
    assert (quote.method, quote.converged) == ("reference", True)
    assert quote.value == mlqmc.reference_price(DAILY, MARKET) == quote.replicates.mean()
    assert 0 < quote.error == quote.bias < 1e-6
    assert [own.action for own in quote.history] == ["pilot", "reference"]
    assert (quote.levels[-1].steps, quote.levels[-1].mean) == (252, quote.value)
    assert "reference price" in str(quote)


def test_an_estimate_formats_as_a_number_and_goes_into_json():
    for quote in (mlqmc.price(DAILY, MARKET), mlqmc.price(PAPER_OPTION, MARKET)):
        assert (f"{quote:8.2f}", f"{quote}") == (f"{quote.value:8.2f}", str(quote))
        assert round(quote, 2) == round(quote.value, 2)
        assert json.loads(json.dumps(quote.to_dict(), allow_nan=False)) == quote.to_dict()
        assert quote.to_dict().keys() == vars(quote).keys()


@pytest.mark.parametrize("known", known_prices("BlackScholes", "Heston"))
def test_the_references_bound_holds_on_published_prices(known):
    if mlqmc.reference_price(known.option, known.model) is None:
        with pytest.raises(mlqmc.InputError, match="there is no reference price"):
            mlqmc.price(known.option, known.model, method="reference")
    else:
        quote = mlqmc.price(known.option, known.model, method="reference")
        assert abs(quote.value - known.price) <= quote.error + known.accuracy


def test_sampling_never_takes_the_reference_and_a_wrong_method_is_refused():
    with pytest.warns(mlqmc.ConvergenceWarning):
        assert sampled_price(DAILY, MARKET, max_seconds=1e-9).method == "sampling"
    with pytest.raises(mlqmc.InputError, match="method"):
        mlqmc.price(DAILY, MARKET, method="exact")


def test_a_sweep_and_a_valuation_say_which_they_took():
    assert studies.sweep(PAPER_OPTION, MARKET, vol=[0.2, 0.3]).method == "sampling"
    for tol in (1e-3, None):
        sweep = studies.sweep(DAILY, MARKET, vol=[0.2, 0.3], tol=tol)
        assert (sweep.method, sweep.values[1]) == (
            "reference",
            mlqmc.reference_price(DAILY, MARKET),
        )
    assert studies.valuation(DAILY, MARKET).estimates["gamma"].method == "reference"


def test_a_long_pilot_stops_when_time_is_out_with_an_error_that_still_holds(monkeypatch):
    monkeypatch.setattr(adaptive, "LONG_PILOT", 2**10)
    with pytest.warns(mlqmc.ConvergenceWarning, match="ran out"):
        quote = sampled_price(DAILY, MARKET, tol=1e6, max_seconds=1e-9)
    assert (quote.converged, quote.levels[-1].samples) == (False, 1)
    assert abs(quote.value - mlqmc.reference_price(DAILY, MARKET)) < quote.error


@pytest.mark.parametrize("fixings", [None, 4, 52])
@pytest.mark.parametrize(
    ("barrier", "style", "kind"),
    [
        (55, "down-in", "call"),
        (50, "down-out", "call"),
        (180, "up-in", "put"),
        (330, "up-in", "call"),
    ],
)
def test_a_barrier_that_is_almost_never_reached(barrier, style, kind, fixings):
    option = replace(DAILY, barrier=barrier, style=style, kind=kind, fixings=fixings)
    model = replace(MARKET, vol=0.2)
    quote = sampled_price(option, model)
    assert_agrees(quote, mlqmc.reference_price(option, model), quote.error / 2)


@pytest.mark.parametrize(("model", "maturity"), [(ROUGH, 1), (ANDERSEN, 10)])
def test_a_european_without_the_feller_condition_needs_few_samples(model, maturity):
    option = mlqmc.European(strike=100, maturity=maturity)
    quote = sampled_price(option, model, tol=1e-2)
    assert_agrees(quote, mlqmc.reference_price(option, model))
    assert max(level.samples for level in quote.levels) <= 1024


@pytest.mark.parametrize(
    "model", [ROUGH, replace(ROUGH, rho=0.6, kappa=0.1), replace(ROUGH, rho=-1)]
)
@pytest.mark.parametrize(
    "option",
    [
        replace(PAPER_OPTION, fixings=6),
        replace(PAPER_OPTION, fixings=(0, 0.3, 0.7), past=(80,), kind="put"),
        mlqmc.DigitalAsian(strike=103, maturity=1, fixings=4, kind="put"),
        replace(PAPER_OPTION, average="geometric", fixings=(0, 0.3, 0.7), past=(80,)),
    ],
    ids=repr,
)
def test_hestons_known_means_agree_with_the_plain_payoff(option, model):
    known = mlqmc.price(option, model, tol=5e-3)
    plain = mlqmc.estimate(option, model, levels=6, coarsest=6, samples=4096, construction="pca")
    assert_agrees(plain, known.value, known.error, within=0.05)


@pytest.mark.parametrize(
    "terms", [{"fixings": 12}, {}, {"elapsed": 0.5, "average_so_far": 110, "kind": "put"}]
)
def test_the_geometric_asian_under_heston(terms):
    option = replace(PAPER_OPTION, average="geometric", **terms)
    steady = replace(ROUGH, xi=0, v0=0.09, theta=0.09, rate=0.04)
    assert mlqmc.reference_price(option, steady) == pytest.approx(
        mlqmc.reference_price(option, MARKET), abs=1e-8
    )
    assert_agrees(sampled_price(option, ROUGH, tol=0.03), mlqmc.reference_price(option, ROUGH))


def test_the_continuous_geometric_asian_is_the_limit_of_its_fixings():
    option = replace(PAPER_OPTION, average="geometric")
    middles = replace(option, fixings=(np.arange(1000) + 0.5) / 1000)
    prices = [mlqmc.reference_price(own, ROUGH) for own in (option, middles)]
    assert prices[0] == pytest.approx(prices[1], abs=1e-5)


@pytest.mark.parametrize("model", [ROUGH, replace(ROUGH, xi=0.3, rho=0.5, dividend=0.05)])
def test_the_ratchets_reference_under_heston_agrees_with_sampling(model):
    option = mlqmc.Ratchet(maturity=1, fixings=[0.1, 0.3, 0.8])
    assert_agrees(sampled_price(option, model, tol=0.1), mlqmc.reference_price(option, model))


def test_a_small_pilots_error_holds_away_from_the_money_under_heston():
    option = mlqmc.Asian(strike=198, maturity=1.75, fixings=26, kind="put")
    model = mlqmc.Heston(spot=100, rate=0.04, v0=0.05, kappa=0.35, theta=0.126, xi=0.25, rho=0.5)
    truth = sampled_price(option, model, tol=3e-4, seed=100).value
    quotes = [sampled_price(option, model, tol=1, seed=seed) for seed in range(60)]
    # At 99%, more than three misses in sixty have a chance of 3e-3. Unwidened, a tenth miss.
    assert sum(abs(quote.value - truth) > quote.error for quote in quotes) <= 3


def test_the_ratchets_reference_with_a_still_variance_is_black_scholes():
    option, still = mlqmc.Ratchet(maturity=2, fixings=6), replace(ROUGH, theta=0.04, xi=0)
    expected = mlqmc.reference_price(option, mlqmc.BlackScholes(spot=100, rate=0.03, vol=0.2))
    assert mlqmc.reference_price(option, still) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("option", "text", "model"),
    [
        (mlqmc.AverageStrike(maturity=1, fixings=4), "max(last(S) - mean(S), 0)", ROUGH),
        (
            mlqmc.AverageStrike(maturity=1, fixings=4, kind="put"),
            "max(mean(S) - last(S), 0)",
            replace(ROUGH, rho=0.3, xi=0.4),
        ),
    ],
)
def test_an_average_strikes_control_under_heston_keeps_the_plain_price(option, text, model):
    # Added to itself, the payoff matches no rule.
    plain = sampled_price(mlqmc.Formula(f"({text} + {text}) / 2", 1, fixings=4), model, tol=0.03)
    assert_agrees(plain, sampled_price(option, model, tol=2e-3).value, slack=2e-3)


@pytest.mark.parametrize(
    ("option", "vol"),
    [
        (mlqmc.Lookback(maturity=30, fixings=3), 1.5),
        (mlqmc.Asian(strike=100, maturity=30, fixings=2), 1.5),
        (mlqmc.DigitalAsian(strike=4.5, maturity=3.6), 1.0),
        (mlqmc.DigitalAsian(strike=2.1, maturity=3.6, kind="put"), 1.4),
        (replace(DAILY, strike=55, maturity=0.12, barrier=21, kind="put", fixings=2), 1.2),
        (replace(DAILY, strike=20, maturity=14, barrier=12_000, style="up-in", fixings=2), 0.3),
        (replace(DAILY, strike=81, maturity=0.25, barrier=96, kind="put", fixings=[0.2]), 0.19),
    ],
    ids=repr,
)
def test_a_pilots_error_holds_where_rare_paths_carry_some_of_the_mean(option, vol):
    model = replace(MARKET, vol=vol)
    truth = mlqmc.reference_price(option, model)
    quotes = [sampled_price(option, model, tol=1, seed=seed) for seed in range(20)]
    # At 99%, more than three misses in twenty have a chance of 4e-5.
    assert sum(abs(quote.value - truth) > quote.error for quote in quotes) <= 3
