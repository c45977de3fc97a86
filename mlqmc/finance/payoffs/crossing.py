"""A sum of exponentials in one normal z, and the expectation of its part above a strike.

F(z) = the sum over k of w_k R_k exp(c_k z), with a row of sizes R for each sample. F - K must turn
from negative to positive at most once. That holds if no negative term, -K among them with c = 0,
has a larger slope than a positive one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array

# Beyond this many deviations from every term's centre, the normal tail is below 1e-23.
REACH = 10.0
# The step after one this small would be near 1e-14.
SETTLED = 1e-7
MOST_STEPS = 80
TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Exponentials:
    """`slopes` is one row for all samples, or a row for each."""

    weights: Array
    sizes: Array
    slopes: Array
    strike: float

    def crossing(self, guess: float = 0.0) -> Array:
        """The z at which F(z) = K for each sample, or an infinity if it is out of reach.

        Newton's method on log(positive terms) - log(negative terms), which is nearly linear in z.
        A step that leaves the known bracket halves it instead.
        """
        count, reach = len(self.sizes), REACH + np.abs(self.slopes).max(initial=0.0)
        by_sign = np.maximum([self.weights, -self.weights], 0).T
        constants = np.maximum([-self.strike, self.strike], TINY)
        low, high = np.full(count, -np.inf), np.full(count, np.inf)
        guess = min(max(guess, -reach), reach)
        z = np.full(count, guess)
        terms = self.sizes * np.exp(self.slopes * guess)
        for _ in range(MOST_STEPS):
            parts = (terms @ by_sign).T + constants[:, None]
            if self.slopes.ndim == 1:
                rates = (terms @ (by_sign * self.slopes[:, None])).T / parts
            else:
                rates = ((terms * self.slopes) @ by_sign).T / parts
            gap = np.log(parts[0]) - np.log(parts[1])
            above = gap > 0
            low, high = np.where(above, low, z), np.where(above, z, high)
            new = np.clip(z - gap / np.maximum(rates[0] - rates[1], 1e-100), -reach, reach)
            stray = (np.abs(new - z) > SETTLED) & ((new <= low) | (new >= high))
            if stray.any():
                new[stray] = (low[stray] + high[stray]) / 2
            z, moved = new, np.abs(new - z).max()
            if moved <= SETTLED:
                break
            np.multiply(z[:, None], self.slopes, out=terms)
            np.exp(terms, out=terms)
            terms *= self.sizes
        return np.where(np.abs(z) < reach, z, np.copysign(np.inf, z))

    def beyond(self, z: Array | float, side: int) -> Array:
        """E[side (F - K)] over the normals above z for side 1, and below z for side -1.

        At the crossing this is the call or the put. Term k gives R_k exp(c_k^2 / 2) Phi(c_k - z).
        """
        z = np.asarray(z)
        tails = side * self.slopes - side * z[..., None]
        ndtr(tails, out=tails)
        growth = np.exp(self.slopes**2 / 2)
        if tails.ndim == 1:
            total = self.sizes @ (self.weights * growth * tails)
        elif growth.ndim == 1:
            tails *= self.sizes
            total = tails @ (self.weights * growth)
        else:
            total = (tails * growth * self.sizes) @ self.weights
        value: Array = side * (total - self.strike * ndtr(-side * z))
        return value
