"""Preintegration and its control variate, for a sum whose slopes are the same on every path.

The closed form with z* held fixed is linear in the prices, so its mean is known. Less that control
variate, what is left to sample is of second order.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.finance.smoothing.crossing import Exponentials


class FixedSlopes(NamedTuple):
    """One sum, or several stacked on a first axis."""

    weights: Array
    slopes: Array
    forwards: Array
    strike: Array
    wanted_side: Array
    sampled_side: Array
    control: Array
    parity: Array


def with_control_variate(s: FixedSlopes, digital: bool) -> tuple[Callable[[Array], Array], Array]:
    """The remainder as a function of the terms' sizes, and the known part."""
    # The path on which every price is at its mean, given z.
    mean_path = Exponentials(s.weights, s.forwards * np.exp(-(s.slopes**2) / 2), s.slopes, s.strike)
    fixed = mean_path.crossing()

    def linear_part(total: Exponentials, side: Array) -> Array:
        return _tangent(total, mean_path, fixed, side) if digital else total.beyond(fixed, side)

    def remainder(sizes: Array) -> Array:
        total = replace(mean_path, sizes=sizes)
        value = preintegrated(total, total.crossing(fixed), s.sampled_side, digital)
        return value - s.control * linear_part(total, s.sampled_side) if s.control.any() else value

    return remainder, np.where(s.control, linear_part(mean_path, s.wanted_side), s.parity)[..., 0]


def preintegrated(total: Exponentials, crossing: Array, side: Array | int, digital: bool) -> Array:
    """The payoff's expectation over z."""
    return ndtr(-side * crossing) if digital else total.beyond(crossing, side)


def _tangent(total: Exponentials, mean_path: Exponentials, fixed: Array, side: Array) -> Array:
    """The digital's Phi(-z*), linearised at the mean path, where z* moves by -(F - K) / F'."""
    at = np.where(np.isinf(fixed), 0.0, fixed)[..., None]
    terms = mean_path.weights[..., None, :] * np.exp(mean_path.slopes * at)
    rate = (terms * mean_path.slopes * mean_path.sizes).sum(axis=-1)
    # Where F hardly moves, its rounding would swamp the tangent.
    rate[(rate <= 1e-8 * np.abs(mean_path.strike)) | np.isinf(fixed)] = np.inf
    moves = ((total.sizes - mean_path.sizes) @ terms.swapaxes(-1, -2))[..., 0] / rate
    density = np.exp(-(fixed**2) / 2) / np.sqrt(2 * np.pi)
    tangent: Array = ndtr(-side * fixed) + side * density * moves
    return tangent
