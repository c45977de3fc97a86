import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from mlqmc.finance.smoothing.crossing import Exponentials


@given(seed=st.integers(0, 2**32), scale=st.sampled_from([0, 1e-9, 0.3, 3]), shared=st.booleans())
def test_the_closed_form_equals_integration_over_z(seed, scale, shared):
    rng = np.random.default_rng(seed)
    weights = rng.standard_normal(4)
    slopes = scale * np.sign(weights) * rng.uniform(0, 1, 4 if shared else (3, 4))
    total = Exponentials(weights, rng.lognormal(size=(3, 4)), slopes, rng.standard_normal())
    z = np.linspace(-14, 14, 40_001)
    terms = total.sizes[..., None] * np.exp(slopes[..., None] * z)
    excess = weights @ terms - total.strike
    for side in (1, -1):
        expected = integrate.trapezoid(np.maximum(side * excess, 0) * stats.norm.pdf(z), z)
        assert total.beyond(total.crossing(), side) == pytest.approx(
            expected, abs=1e-6, rel=1e-7
        )  # the trapezoid rule's error at the kink
