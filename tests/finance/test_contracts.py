import dataclasses

import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION, known_prices, sampled_price


@pytest.mark.parametrize("known", known_prices("BlackScholes"))
def test_reference_prices(known):
    reference = mlqmc.reference_price(known.option, known.model)
    assert reference == pytest.approx(known.price, abs=known.accuracy), known


def test_contracts_are_frozen_and_equal_inputs_hash_alike():
    one = mlqmc.Asian(strike=np.int32(100), maturity=1, fixings=np.array([0.5, 1]), past=[99])
    other = mlqmc.Asian(strike=100.0, maturity=np.array(1.0), fixings=(0.5, 1.0), past=(99.0,))
    assert len({one, other}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        one.strike = 5


def test_a_date_that_misses_maturity_by_rounding_is_the_maturity():
    option = mlqmc.Asian(strike=100, maturity=0.3, fixings=np.cumsum([0.1] * 3))
    assert option.fixings[-1] == 0.3


@pytest.mark.parametrize(
    ("good", "change", "message"),
    [
        (MARKET, {"spot": 0}, "spot.*not 0"),
        (MARKET, {"spot": "100"}, "spot.*not '100'"),
        (MARKET, {"spot": 10**5000}, "spot.*huge"),
        (MARKET, {"vol": -0.1}, "vol.*-0.1"),
        (MARKET, {"vol": 30}, "vol.*0.3 is 30%.*not 30"),
        (MARKET, {"rate": float("nan")}, "rate.*nan"),
        (MARKET, {"dividend": float("inf")}, "dividend.*inf"),
        (PAPER_OPTION, {"strike": -1e16}, "strike.*-1e"),
        (PAPER_OPTION, {"maturity": 0}, "maturity.*0"),
        (PAPER_OPTION, {"kind": "straddle"}, "kind.*'call', 'put'.*'straddle'"),
        (PAPER_OPTION, {"average": "median"}, "average.*'median'"),
        (PAPER_OPTION, {"fixings": 0}, "fixings.*0"),
        (PAPER_OPTION, {"fixings": []}, "fixings.*at least one"),
        (PAPER_OPTION, {"fixings": [0.5, 0.5]}, r"fixings\[1\].*later"),
        (PAPER_OPTION, {"fixings": [0.5, 1.5]}, r"fixings\[1\].*1.5"),
        (PAPER_OPTION, {"fixings": range(10**9)}, "fixings.*at most 21,201"),
        (PAPER_OPTION, {"past": [100]}, "past.*continuous"),
        (PAPER_OPTION, {"past": [100, -1], "fixings": 2}, r"past\[1\].*-1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_values_are_refused_by_name(good, change, message):
    with pytest.raises(mlqmc.InputError, match=message):
        dataclasses.replace(good, **change)


def test_the_error_counts_the_rounding_of_a_large_past_fixing():
    option = mlqmc.Asian(strike=1, maturity=1, fixings=3, past=[1e9 / 3])
    model = mlqmc.BlackScholes(spot=1, rate=0.04, vol=0.3)
    quote = sampled_price(option, model)
    assert abs(quote.value - mlqmc.reference_price(option, model)) <= quote.error
    assert quote.error > np.spacing(quote.value)
