"""Payoffs on a weighted sum of prices, or of their logarithms."""

from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array
from mlqmc.finance.payoffs.base import Payoff


@dataclass(frozen=True, eq=False)
class SumPayoff(Payoff):
    """max(side * (the sum of w_k S_k - strike), 0). `side` is 1 for a call and -1 for a put."""

    weights: Array
    strike: float
    side: int

    def __call__(self, prices: Array) -> Array:
        excess = prices @ self.weights - self.strike
        return np.maximum(excess if self.side > 0 else -excess, 0.0)

    def inner(self, prices: Array) -> Array:
        return (prices @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return self.weights[None]


@dataclass(frozen=True, eq=False)
class ProductPayoff(Payoff):
    """max(side * (scale * the product of S_k^w_k - strike), 0)."""

    weights: Array
    scale: float
    strike: float
    side: int
    forwards: Array

    def __call__(self, prices: Array) -> Array:
        product = self.scale * np.exp(np.log(prices) @ self.weights)
        return np.maximum(self.side * (product - self.strike), 0.0)

    def inner(self, prices: Array) -> Array:
        return (np.log(prices) @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return (self.weights / self.forwards)[None]
