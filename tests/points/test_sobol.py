import numpy as np
import pytest
from scipy.stats import qmc

from mlqmc.points import sobol
from points.drawing import draw


@pytest.mark.parametrize("change", [lambda numbers: None, lambda numbers: numbers >> 1])
def test_the_points_are_the_same_if_scipys_private_array_goes_or_changes(change, monkeypatch):
    class Upgraded:
        def __init__(self, *args, **options):
            self._engine = engine(*args, **options)

        def __getattr__(self, name):
            found = getattr(self._engine, name)
            return change(found) if name == "_sv" else found

    engine, before = qmc.Sobol, draw("sobol", "scramble", 300, 4096)(0, 4096)
    monkeypatch.setattr(qmc, "Sobol", Upgraded)
    monkeypatch.setattr(sobol, "_direction_table", sobol._direction_table.__wrapped__)
    assert sobol._direction_table(300) is None
    np.testing.assert_array_equal(draw("sobol", "scramble", 300, 4096)(0, 4096), before)
