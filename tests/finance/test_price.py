import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import MARKET, MONTHLY, PAPER_OPTION, assert_agrees, known_prices, sampled_price
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.reference.table import REFERENCES

SCHEDULES = {
    "continuous": {},
    "250": {"fixings": 250},
    "13": {"fixings": 13},
    "1": {"fixings": 1},
    "uneven, paid later": {"fixings": [1e-9, 0.1, 0.1 + 1e-9, 0.4, 0.7]},
    "today too": {"fixings": [0, 0.5, 1]},
    "today only": {"fixings": [0]},
    "seasoned": {"fixings": 9, "past": [92, 97, 104]},
    "all past": {"fixings": [], "past": [92, 97, 120]},
    "strike beaten": {"fixings": 2, "past": [10, 400]},
}
AVERAGES = {
    "arithmetic": PAPER_OPTION,
    "geometric": replace(PAPER_OPTION, average="geometric"),
    "average strike": mlqmc.AverageStrike(maturity=1),
}
EDGES = {
    "no volatility": ({}, {"vol": 0}),
    "nothing moves": ({}, {"vol": 0, "rate": 0}),
    "tiny volatility": ({}, {"vol": 1e-200}),
    "zero rate": ({}, {"rate": 0}),
    "negative rate": ({}, {"rate": -0.05}),
    "rate equals dividend": ({}, {"dividend": 0.04}),
    "large dividend": ({"maturity": 10}, {"dividend": 0.3}),
    "zero strike": ({"strike": 0}, {}),
    "far in": ({"strike": 10}, {}),
    "far out": ({"strike": 400}, {}),
    "one day": ({"maturity": 1 / 365}, {}),
    "thirty years": ({"maturity": 30}, {}),
    "volatility 150%": ({}, {"vol": 1.5}),
    "both": ({"maturity": 30}, {"vol": 1.5}),
    "tiny spot": ({"strike": 0.01}, {"spot": 0.01}),
    "huge spot": ({"strike": 1e6}, {"spot": 1e6}),
}


def assert_priced(option, model, tol):
    quote = sampled_price(option, model, tol=tol)
    assert quote.converged
    assert quote.value >= 0
    assert quote.error <= tol
    assert_agrees(quote, mlqmc.reference_price(option, model), slack=1e-10 * model.spot)


@pytest.mark.parametrize("known", known_prices("BlackScholes"))
def test_known_prices(known):
    assert_agrees(sampled_price(known.option, known.model, tol=1e-2), known.price, known.accuracy)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("average", AVERAGES)
@pytest.mark.parametrize("kind", ["call", "put"])
def test_three_methods_agree_on_real_contracts(schedule, average, kind):
    option = replace(AVERAGES[average], kind=kind, **SCHEDULES[schedule])
    model = replace(MARKET, dividend=0.01)
    assert_priced(option, model, 1e-3)
    on_grid = mlqmc.reference_price(Discretisation(option, model).on_grid(3), model)
    assert_agrees(mlqmc.estimate(option, model, levels=3, samples=128), on_grid, within=0.1)


@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("average", AVERAGES)
@pytest.mark.parametrize(("fixings", "kind"), [(None, "call"), (13, "put")])
def test_the_edges(edge, average, fixings, kind):
    terms, market = EDGES[edge]
    base, model = AVERAGES[average], replace(MARKET, **market)
    terms = {name: value for name, value in terms.items() if hasattr(base, name)}
    option = replace(base, fixings=fixings, kind=kind, **terms)
    assert_priced(option, model, model.spot * (3e-3 if edge == "both" else 2e-4))


@pytest.mark.parametrize("pricer", [mlqmc.price, mlqmc.reference_price])
def test_limits_that_can_be_worked_by_hand(pricer):
    def value(option, **market):
        return float(pricer(option, replace(MARKET, **market)))

    discount, mean = math.exp(-0.04), 100 * math.expm1(0.04) / 0.04
    assert value(PAPER_OPTION, vol=0) == pytest.approx(discount * (mean - 100), abs=1e-10)
    assert value(replace(PAPER_OPTION, strike=0)) == pytest.approx(discount * mean, abs=1e-10)
    assert value(replace(PAPER_OPTION, strike=0, kind="put")) == 0
    assert value(mlqmc.AverageStrike(maturity=1), vol=0) == pytest.approx(100 - discount * mean)
    assert value(mlqmc.AverageStrike(maturity=1, fixings=1)) == 0
    finished = replace(PAPER_OPTION, fixings=[0], past=[110, 150])
    assert value(finished) == pytest.approx(discount * 20)
    geometric = replace(finished, average="geometric")
    assert value(geometric) == pytest.approx(discount * (1_650_000 ** (1 / 3) - 100))
    # With the average fixed at the spot, this is the European call.
    assert value(mlqmc.AverageStrike(maturity=1, fixings=[0])) == pytest.approx(13.7532646472)


@pytest.mark.parametrize(
    ("option", "vol", "tol"),
    [
        (MONTHLY, 0.3, 3e-5),
        (PAPER_OPTION, 0.3, 1e-3),
        (replace(MONTHLY, strike=200), 0.3, 1e-6),
        (MONTHLY, 1.5, 5e-3),
    ],
)
def test_the_error_bars_cover(option, vol, tol):
    model, seeds = replace(MARKET, vol=vol), 100
    truth = mlqmc.reference_price(option, model)
    quotes = [sampled_price(option, model, tol=tol, seed=seed) for seed in range(seeds)]
    assert all(quote.error <= tol for quote in quotes)
    # A true 99% interval misses more often than this once in 1000 trials of this test.
    allowed = stats.binom.isf(1e-3, seeds, 0.01)
    assert sum(abs(quote.value - truth) > quote.error for quote in quotes) <= allowed
    # Nor is the interval padded: it is about three times the real spread.
    spread = np.std([quote.value for quote in quotes])
    assert np.median([quote.error for quote in quotes]) < 6 * spread


def test_price_never_calls_the_reference(monkeypatch):
    for pair in REFERENCES:
        monkeypatch.setitem(REFERENCES, pair, lambda *contract: pytest.fail("it was called"))
    assert sampled_price(PAPER_OPTION, MARKET).value == pytest.approx(7.7304844779, abs=1e-3)


def test_the_seed_alone_fixes_the_numbers():
    one, two, other = (
        sampled_price(PAPER_OPTION, MARKET, tol=2e-5, seed=seed, workers=workers)
        for seed, workers in ((0, 1), (0, 2), (1, 2))
    )
    np.testing.assert_array_equal(one.replicates, two.replicates)
    assert one.history == two.history
    assert one.value != other.value


def test_running_out_of_time_warns_and_keeps_a_true_error():
    with pytest.warns(mlqmc.ConvergenceWarning, match="max_seconds") as caught:
        quote = sampled_price(PAPER_OPTION, MARKET, tol=1e-9, max_seconds=1e-9)
    assert caught[0].filename == __file__
    assert not quote.converged
    assert 1e-9 < quote.error < 1e-2
    assert_agrees(replace(quote, converged=True), 7.7304844779)


@pytest.mark.parametrize(
    "settings",
    [{"tol": 0}, {"tol": float("nan")}, {"tol": "1e-3"}, {"max_seconds": -1}, {"seed": 0.5}],
)
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(mlqmc.InputError, match=next(iter(settings))):
        sampled_price(PAPER_OPTION, MARKET, **settings)
