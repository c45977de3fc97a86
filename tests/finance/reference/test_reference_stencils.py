import numpy as np
import pytest

from mlqmc.finance.reference.stencils import interpolate, kernel_radius, smooth


def test_interpolation_is_accurate_on_and_between_nodes():
    positions = np.array([8.0, 8.5, 11 - 1e-14, 11.0, 20.3])
    values = np.sin(0.2 * np.arange(30))
    assert interpolate(values, positions) == pytest.approx(np.sin(0.2 * positions), abs=1e-14)


@pytest.mark.parametrize("deviation", [0.0, 1e-6, 0.5, 1.29, 1.31, 10.0])
@pytest.mark.parametrize("frequency", [0.2, 1.0, 2.0, np.pi])
def test_smoothing_damps_slow_waves_exactly_and_amplifies_none(deviation, frequency):
    radius = kernel_radius(0.01 * deviation, 0.01)
    wave = np.cos(frequency * np.arange(-radius, radius + 1))
    (gain,) = smooth(wave, deviation, radius)
    assert abs(gain) <= 1 + 1e-14
    if frequency == 0.2:
        assert gain == pytest.approx(np.exp(-((frequency * deviation) ** 2) / 2), abs=1e-13)
