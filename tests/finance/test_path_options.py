"""The European, digital, barrier, lookback and ratchet options."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import MARKET, assert_agrees, sampled_price
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.options.barrier import STYLES

MODEL = replace(MARKET, dividend=0.02)
UNEVEN = [0, 0.1, 0.15, 0.4, 0.8]


def barrier(style, **terms):
    level = 125 if style.startswith("up") else 85
    return mlqmc.Barrier(**{"strike": 100, "maturity": 1, "barrier": level, "style": style} | terms)


WATCHED = [
    replace(option, kind=kind, fixings=fixings)
    for option in (
        *map(barrier, STYLES),
        mlqmc.Lookback(maturity=1),
        mlqmc.DigitalAsian(strike=105, maturity=1),
    )
    for kind in ("call", "put")
    for fixings in (None, 6, UNEVEN)
]
OTHERS = [
    mlqmc.European(strike=110, maturity=2, kind="put"),
    mlqmc.Ratchet(maturity=1, fixings=13),
    mlqmc.Ratchet(maturity=1, fixings=UNEVEN[1:]),
]


@pytest.mark.parametrize("option", WATCHED + OTHERS, ids=repr)
def test_three_methods_agree(option):
    assert_agrees(
        sampled_price(option, MODEL, tol=0.02), mlqmc.reference_price(option, MODEL), 1e-8
    )
    on_grid = mlqmc.reference_price(Discretisation(option, MODEL).on_grid(3), MODEL)
    assert_agrees(
        mlqmc.estimate(option, MODEL, levels=3, samples=256), on_grid, within=0.3 + 0.015 * on_grid
    )


@pytest.mark.parametrize(
    "market", [{"vol": 0}, {"vol": 0, "dividend": 0.04}, {"dividend": 0.04}, {"vol": 5}], ids=repr
)
@pytest.mark.parametrize(
    "option", [o for o in WATCHED if o.fixings in (None, 6)] + OTHERS, ids=repr
)
def test_the_edges(option, market):
    model = replace(MARKET, **market)
    tol = 0.01 if isinstance(option, mlqmc.DigitalAsian) else 0.5
    assert_agrees(sampled_price(option, model, tol=tol), mlqmc.reference_price(option, model), 1e-8)


@pytest.mark.parametrize("fixings", [None, 12])
@pytest.mark.parametrize(("way", "level"), [("down", 105), ("down", 100), ("up", 95)])
def test_a_barrier_reached_today(fixings, way, level):
    out, into = (barrier(f"{way}-{end}", barrier=level, fixings=fixings) for end in ("out", "in"))
    for pricer in (mlqmc.reference_price, mlqmc.price):
        assert float(pricer(out, MARKET)) == 0
        assert float(pricer(into, MARKET)) == pytest.approx(13.7532646472, abs=1e-9)
    assert mlqmc.estimate(out, MARKET, levels=2, samples=4).value == 0


@pytest.mark.parametrize("kind", ["call", "put"])
def test_the_vectors_of_the_extreme_agree_with_sampling(kind):
    f = Discretisation(mlqmc.Lookback(maturity=2, kind=kind), replace(MARKET, rate=0.3)).integrand(
        3
    )
    x = np.random.default_rng(0).standard_normal((200_000, 8))
    inner = f.inner(x)
    products = (inner - inner.mean(axis=0)).T[:, :, None] * x
    misses = (products.mean(axis=1) - f.regression_vectors()) / stats.sem(products, axis=1)
    assert np.abs(misses).max() < 4.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: barrier("sideways"), "style.*'up-out'"),
        (lambda: barrier("up-in", barrier=0), "barrier.*not 0"),
        (lambda: mlqmc.Ratchet(maturity=1, fixings=None), "fixings.*None"),
        (lambda: mlqmc.Ratchet(maturity=1, fixings=[0, 1]), "fixings.*after today"),
    ],
)
def test_bad_terms_are_refused_by_name(make, message):
    with pytest.raises(mlqmc.InputError, match=message):
        make()
