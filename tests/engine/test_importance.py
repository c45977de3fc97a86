import numpy as np
import pytest

from mlqmc.engine.importance import shift_mixture

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(200)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def test_a_mixture_keeps_the_mean_and_bounds_the_tail():
    values = shift_mixture(lambda x: np.exp(3 * x[:, 0] - 4.5), np.array([[3.0]]))(NODES[:, None])
    assert WEIGHTS @ values == pytest.approx(1, abs=1e-6)
    assert values.max() == pytest.approx(2)
