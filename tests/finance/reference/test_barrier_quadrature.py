import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from mlqmc import progress
from mlqmc.finance.reference.barrier import knock_out
from mlqmc.finance.reference.black import black
from mlqmc.runtime.blas import serial_blas

TERMS = {"spot": 100, "growth": 0.04, "vol": 0.3, "maturity": 1, "strike": 100, "kind": "call"}


def price(**changes):
    return knock_out(**TERMS | changes)


def even(count, maturity=1):
    return maturity * np.arange(1, count + 1) / count


@serial_blas()  # its threads are very slow when the cores are busy
def plain_recursion(*, spot, growth, vol, maturity, times, strike, kind, barrier):
    """Carry the density forward on one fine grid. The last watch comes well before maturity."""
    nodes, weights = np.polynomial.legendre.leggauss(600)
    half = math.copysign(6 * vol * math.sqrt(maturity), spot - barrier)
    logs = math.log(barrier) + half * (1 + nodes)
    before, masses = np.array([math.log(spot)]), np.ones(1)
    for gap in np.diff(times, prepend=0):
        deviation = vol * math.sqrt(gap)
        z = (logs[:, None] - before - (growth - vol**2 / 2) * gap) / deviation
        density = np.exp(-(z**2) / 2) @ masses / (deviation * math.sqrt(2 * math.pi))
        before, masses = logs, abs(half) * weights * density
    rest = maturity - times[-1]
    terms = {"strike": strike, "deviation": vol * math.sqrt(rest), "kind": kind}
    return masses @ [black(forward=x, **terms) for x in np.exp(logs + growth * rest)]


@pytest.mark.parametrize(("barrier", "published"), [(85, 6.322), (95, 4.907), (99, 2.337)])
def test_agrees_with_broadie_glasserman_and_kou(barrier, published):
    value = price(growth=0.1, maturity=0.2, times=even(50, 0.2), barrier=barrier)
    assert math.exp(-0.02) * value == pytest.approx(published, abs=1e-3)


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize(
    ("barrier", "strike", "growth", "vol"),
    [
        (90, 100, 0.04, 0.3),
        (90, 70, -0.3, 0.3),
        (99.9999, 110, 0.5, 0.1),
        (120, 100, 0.04, 0.3),
        (120, 0, 0.3, 0.3),
        (140, 130, 0.45, 0.07),
        (300, 400, 0.0, 1.5),
    ],
)
def test_uneven_dates_agree_with_a_plain_recursion(barrier, strike, growth, vol, kind):
    times = np.array([0.02, 0.2, 0.21, 0.5, 0.53, 0.7, 0.8])
    terms = {"barrier": barrier, "strike": strike, "growth": growth, "vol": vol, "kind": kind}
    expected = plain_recursion(**TERMS | terms, times=times)
    assert price(**terms, times=times) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("gap", [0.5, 1e-4, 1e-12])
def test_two_dates_agree_with_adaptive_quadrature(gap):
    first, drift = 1 - gap, 0.04 - 0.045

    def given_first(z):
        forward = 100 * math.exp(drift * first + 0.3 * math.sqrt(first) * z + 0.04 * gap)
        terms = {"forward": forward, "deviation": 0.3 * math.sqrt(gap), "kind": "call"}
        beyond = black(strike=120, **terms) + 20 * black(strike=120, digital=True, **terms)
        return norm.pdf(z) * (black(strike=100, **terms) - beyond)

    at_strike, top = (np.log([1, 1.2]) - drift * first) / (0.3 * math.sqrt(first))
    near = 8 * math.sqrt(gap)
    bends = [z for z in (at_strike - near, at_strike + near, top - near) if z < top]
    expected = quad(given_first, -9, top, points=bends, epsabs=1e-12, epsrel=0)[0]
    assert price(times=np.array([first, 1]), barrier=120) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("barrier", [50, 85, 100 - 1e-7])
@pytest.mark.parametrize(("growth", "vol"), [(0.04, 0.3), (-0.2, 0.2), (0.5, 5), (0.1, 0.02)])
def test_continuous_call_agrees_with_the_method_of_images(barrier, growth, vol):
    def vanilla(spot):
        return black(forward=spot * math.exp(growth), strike=100, deviation=vol, kind="call")

    image = (barrier / 100) ** (2 * growth / vol**2 - 1) * vanilla(barrier**2 / 100)
    value = price(growth=growth, vol=vol, times=None, barrier=barrier)
    assert value == pytest.approx(vanilla(100) - image, abs=1e-10)


def test_many_dates_act_as_a_shifted_continuous_barrier_and_report_progress():
    count, seen = 4096, []
    with progress.watch(seen.append):
        value = price(times=even(count), barrier=85)
    shifted = price(times=None, barrier=85 * math.exp(-0.5825971579 * 0.3 / math.sqrt(count)))
    assert value == pytest.approx(shifted, abs=100 * count**-1.5)
    assert seen[0] < 0.1 < 0.9 < seen[-1]


@pytest.mark.parametrize("vol", [1e-8, 1e-3, 0.3, 15])
def test_a_fair_walk_from_the_barrier_survives_as_sparre_andersen_found(vol):
    # With no drift under the asset's measure, the chance is binomial(2n, n) / 4^n.
    growth, count = -(vol**2) / 2, 300
    value = price(growth=growth, vol=vol, times=even(count), barrier=100 - 2e-14, strike=0)
    expected = math.comb(2 * count, count) / 4**count
    assert value / (100 * math.exp(growth)) == pytest.approx(expected, abs=1e-12 + 1e-15 / vol)


@pytest.mark.parametrize("vol", [0, 5e-324, 1e-200, 1e-20, 1e-8, 1e-3])
@pytest.mark.parametrize("times", [None, even(64)])
def test_a_quiet_price_follows_its_drift(vol, times):
    terms = {"growth": 0.5, "vol": vol, "times": times}
    assert price(**terms, barrier=160) == 0
    for barrier in (170, 99):
        assert price(**terms, barrier=barrier) == pytest.approx(100 * math.expm1(0.5), abs=1e-10)


def test_touching_knocks_out_and_no_watch_does_not():
    assert price(vol=0, times=even(4), barrier=100 * math.exp(0.04)) == 0
    assert price(vol=0, times=np.empty(0), barrier=101) == pytest.approx(100 * math.expm1(0.04))


def test_an_upper_barrier_bounds_the_error_when_the_forward_is_huge():
    # The log price has no drift, so half of the paths end below the spot.
    value = price(growth=98, vol=14, times=even(1), barrier=100 + 1e-13, strike=0)
    assert value == pytest.approx(100 * math.exp(98 + norm.logcdf(-14)), abs=1e-10)


def test_more_watching_never_adds_value_at_the_extremes():
    dates = np.array([1e-200, 1e-12, 0.3, 0.3 + 1e-13, 1])
    cases = itertools.product([-100, 0, 100], [1e-8, 15], [1e-9, 100 + 1e-9], ["call", "put"])
    for growth, vol, barrier, kind in cases:
        terms = {"growth": growth, "vol": vol, "barrier": barrier, "kind": kind}
        values = [price(**terms, times=times) for times in (dates[:0], dates[2:], dates, None)]
        assert values[-1] >= 0
        assert np.diff(values).max() <= 1e-12 * max(values[0], 100), terms
