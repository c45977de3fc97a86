import numpy as np
import pytest

from mlqmc.engine.hierarchy import BiasModel


def corrections(ratio, count=3):
    """Those of levels whose bias is ratio^-level, with no noise."""
    return [np.full((1, 16), ratio**-k * (ratio - 1)) for k in range(1, count + 1)]


@pytest.mark.parametrize("ratio", [1.2, 1.5, 2.0])
def test_a_bias_that_falls_more_slowly_than_expected_is_measured(ratio):
    least, most = BiasModel(2.0, slowest=1.1).bounds(corrections(ratio))
    assert least == most == pytest.approx(ratio**-3)


def test_a_faster_fall_is_not_believed():
    assert BiasModel(2.0, slowest=1.1).bounds(corrections(4.0))[1] > 4.0**-3


def test_extrapolation_cancels_a_bias_of_its_own_ratio():
    assert BiasModel(4.0, extrapolate=True).bounds(corrections(4.0))[1] == pytest.approx(0)
    assert BiasModel(4.0, extrapolate=True).extra_weight == pytest.approx(1 / 3)
