"""The short file that students read is the method that the library runs."""

import doctest
from dataclasses import replace

import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import paper
from mlqmc.engine.levels import Correction


@pytest.mark.parametrize(("levels", "m", "samples"), [(10, 2, 8), (4, 3, 5), (0, 2, 64)])
def test_its_replicates_are_those_of_estimate(levels, m, samples):
    terms = {"S0": 105, "K": 98, "r": 0.04, "sigma": 0.3, "T": 1.5}
    plain = paper.replicates(**terms, L=levels, N_L=samples, m=m, runs=4, seed=7)
    tuned = mlqmc.estimate(
        mlqmc.Asian(strike=98, maturity=1.5),
        replace(MARKET, spot=105),
        levels=levels,
        samples=samples,
        refinement=m,
        randomize="shift",
        replicates=4,
        seed=7,
    )
    # The two inverse normals agree to 2e-11, and small blocks take the other one.
    np.testing.assert_allclose(plain, tuned.replicates, rtol=1e-10)


def test_a_repeated_vector_is_skipped_and_the_next_takes_its_axis():
    a, b = np.array([3.0, 4, 0, 0]), np.array([1.0, 0, 2, 2])
    first, second = paper.householder_vectors([a, 2 * a, b])
    turned = paper.reflect(paper.reflect(np.array([a, b]), first), second)
    np.testing.assert_allclose(turned, [[5, 0, 0, 0], [0.6, 8.64**0.5, 0, 0]], atol=1e-12)


def test_its_example_holds():
    failed, tried = doctest.testmod(paper)
    assert failed == 0 < tried


@pytest.mark.parametrize(
    "run",
    [
        lambda: mlqmc.estimate(PAPER_OPTION, MARKET, levels=2, samples=4),
        lambda: mlqmc.price(PAPER_OPTION, MARKET),
        lambda: mlqmc.greeks(PAPER_OPTION, MARKET),
    ],
    ids=["estimate", "price", "greeks"],
)
def test_one_correction_serves_every_estimator(run, monkeypatch):
    steps, pair = set(), Correction.pair

    def watched(self, normals):
        steps.add(self.grid.steps)
        return pair(self, normals)

    monkeypatch.setattr(Correction, "pair", watched)
    run()
    assert len(steps) >= 2
