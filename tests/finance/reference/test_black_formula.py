import math

import pytest
from scipy.stats import lognorm

from mlqmc.finance.reference.black import black


@pytest.mark.parametrize("strike", [40, 100, 250])
def test_agrees_with_integrating_the_lognormal_density(strike):
    law = lognorm(0.4, scale=105 * math.exp(-0.08))
    terms = {"forward": 105, "strike": strike, "deviation": 0.4}
    call = law.expect(lambda x: x - strike, lb=strike)
    put = law.expect(lambda x: strike - x, ub=strike)
    assert black(**terms, kind="call") == pytest.approx(call, abs=1e-8)
    assert black(**terms, kind="put") == pytest.approx(put, abs=1e-8)
    assert black(**terms, kind="call", digital=True) == pytest.approx(law.sf(strike), abs=1e-14)
    assert black(**terms, kind="put", digital=True) == pytest.approx(law.cdf(strike), abs=1e-14)


@pytest.mark.parametrize(
    ("forward", "strike", "deviation"),
    [
        (100, 90, 0),
        (100, 110, 0),
        (100, 100, 0),
        (100, 0, 0.3),
        (100, -5, 0.3),
        (0, 5, 0.3),
        (100, 90, 5e-324),
        (1e200, 1e-200, 0.3),
    ],
)
def test_a_certain_outcome_is_worth_its_payoff(forward, strike, deviation):
    terms = {"forward": forward, "strike": strike, "deviation": deviation}
    assert black(**terms, kind="call") == max(forward - strike, 0)
    assert black(**terms, kind="put") == max(strike - forward, 0)
    assert black(**terms, kind="call", digital=True) == (forward > strike)
    assert black(**terms, kind="put", digital=True) == (forward <= strike)
