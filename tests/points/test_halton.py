import numpy as np
import pytest
from scipy.stats import qmc

from mlqmc.limits import MAX_DIM, MAX_SAMPLES
from mlqmc.points.halton import primes
from points.drawing import draw


def digits(index, base, places):
    return [index // base**place % base for place in range(places)]


@pytest.mark.parametrize("dim", [1, 7, 300])
def test_plain_halton_points_are_scipys(dim):
    expected = qmc.Halton(dim, scramble=False).random(700)
    np.testing.assert_allclose(draw("halton", None, dim, 700)(0, 700), expected, atol=1e-15)


def test_the_last_points_of_the_last_coordinates_mirror_their_index():
    assert len(primes()) == MAX_DIM
    start = MAX_SAMPLES - 4
    points = draw("halton", None, MAX_DIM, MAX_SAMPLES)(start, 4)
    for column in (0, 1, 3, 4, 31, 32, 6541, 6542, MAX_DIM - 1):
        base = int(primes()[column])
        expected = [
            sum(digit / base ** (k + 1) for k, digit in enumerate(digits(index, base, 32)))
            for index in range(start, MAX_SAMPLES)
        ]
        np.testing.assert_allclose(points[:, column], expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize(("column", "places"), [(0, 9), (1, 5), (4, 3), (33, 2)])
def test_the_scramble_maps_each_digit_by_its_own_invertible_line(column, places):
    base = int(primes()[column])
    count = base**places
    cells = (draw("halton", "scramble", 34, count)(0, count)[:, column] * count).astype(int)
    scrambled = digits(cells, base, places)[::-1]
    for place, plain in enumerate(digits(np.arange(count), base, places)):
        offset = scrambled[place][0]
        factor = scrambled[place][base**place] - offset
        assert factor != 0
        np.testing.assert_array_equal(scrambled[place], (factor * plain + offset) % base)


def test_large_bases_are_no_worse_than_monte_carlo_when_scrambled_and_far_worse_when_shifted():
    dim, count, replicates = 400, 64, 200

    def variance_over_monte_carlos(randomize):
        points = draw("halton", randomize, dim, count, range(replicates))(0, count)
        errors = points.reshape(replicates, count, dim)[..., 200:].mean(axis=1) - 0.5
        ratios = (errors**2).mean(axis=1) * 12 * count
        return ratios.mean(), ratios.std() / np.sqrt(replicates)

    ratio, error = variance_over_monte_carlos("scramble")
    # Two points fall in two different cells, chosen uniformly: sampling without replacement.
    expected = np.mean(1 - (count - 1) / primes()[200:dim])
    assert abs(ratio - expected) < 4 * error < 0.2
    assert variance_over_monte_carlos("shift")[0] > 30
