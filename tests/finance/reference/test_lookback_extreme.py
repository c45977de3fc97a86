import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr

from mlqmc.finance.reference.black import black
from mlqmc.finance.reference.lookback import expected_extreme

pytestmark = pytest.mark.parametrize("highest", [True, False])

MARKETS = [(0.04, 0.3), (0, 15), (-1, 0.1), (0.02, 1e-3), (100, 14), (-100, 14), (1e-8, 1e-8)]


def extreme(growth, vol, times, highest):
    return expected_extreme(growth=growth, vol=vol, maturity=1, times=times, highest=highest)


def against_today(growth, vol, time, highest, level=1.0):
    """E max(level, S_t), or E min."""
    terms = {"forward": math.exp(growth * time), "deviation": vol * math.sqrt(time)}
    side = 1 if highest else -1
    d2 = math.log(terms["forward"] / level) / terms["deviation"] - terms["deviation"] / 2
    stays = black(**terms, strike=level, kind="put" if highest else "call", digital=True)
    return level * stays + terms["forward"] * ndtr(side * (d2 + terms["deviation"]))


@pytest.mark.parametrize("count", [1, 13, 700])
@pytest.mark.parametrize(("growth", "vol"), MARKETS)
def test_even_dates_agree_with_spitzers_identity(growth, vol, count, highest):
    times = np.arange(1, count + 1) / count
    singles = np.array([against_today(growth, vol, time, highest) for time in times])
    means = np.ones(count + 1)
    for k in range(1, count + 1):
        means[k] = singles[:k] @ means[k - 1 :: -1] / k
    floor = 1e-12 * min(1, math.exp(growth))
    assert extreme(growth, vol, times, highest) == pytest.approx(means[-1], rel=1e-12, abs=floor)


@pytest.mark.parametrize("first", [1e-12, 0.1, 1 - 1e-6])
@pytest.mark.parametrize("growth", [-0.2, 0.3])
def test_two_uneven_dates_agree_with_adaptive_quadrature(growth, first, highest):
    mean, deviation = (growth - 0.08) * first, 0.4 * math.sqrt(first)

    def given_first(z):
        price = math.exp(mean + deviation * z)
        level = (max if highest else min)(1 / price, 1)
        later = price * against_today(growth, 0.4, 1 - first, highest, level)
        return later * math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)

    bends = -mean / deviation + np.array([-0.01, 0, 0.01])
    expected = quad(given_first, -9, 9, points=bends, epsabs=1e-13, epsrel=0)[0]
    assert extreme(growth, 0.4, np.array([first, 1]), highest) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("growth", [0, 1e-14, -1e-7, 0.04, -0.23, 0.24, 2])
@pytest.mark.parametrize("vol", [0.3, 3])
def test_the_closed_form_agrees_with_integrating_the_law_of_the_extreme(growth, vol, highest):
    side = 1 if highest else -1
    drift = side * (growth - vol**2 / 2)

    def weighted_tail(y):
        reflected = 2 * drift * y / vol**2 + log_ndtr(-(y + drift) / vol)
        return math.exp(side * y + np.logaddexp(log_ndtr((drift - y) / vol), reflected))

    area = quad(weighted_tail, 0, abs(drift) + vol * (10 + vol), epsabs=1e-13, epsrel=1e-13)[0]
    assert extreme(growth, vol, None, highest) == pytest.approx(1 + side * area, abs=1e-11)


@pytest.mark.parametrize("vol", [0, 5e-324, 1e-200, 1e-20])
@pytest.mark.parametrize("times", [None, np.array([0, 1e-9, 0.5, 1])])
def test_a_quiet_price_has_its_extreme_at_one_end(vol, times, highest):
    for growth in (-100, 0, 0.1):
        expected = (max if highest else min)(1, math.exp(growth))
        assert extreme(growth, vol, times, highest) == pytest.approx(expected, rel=1e-14, abs=0)
