"""What a payoff is: g(h_1, ..., h_m), where each inner function h_k takes the prices on a grid."""

from abc import ABC, abstractmethod

from mlqmc.arrays import Array


class Payoff(ABC):
    """An option's payment at maturity, from rows of prices on the dates of one grid."""

    @abstractmethod
    def __call__(self, prices: Array) -> Array: ...

    @abstractmethod
    def inner(self, prices: Array) -> Array:
        """The inner functions, one column each."""

    @abstractmethod
    def sensitivities(self) -> Array:
        """A row w for each inner function h, with E[dh / d log S_k] = w_k E S_k.

        h then has the regression vector of the sum of w_k S_k, which the model knows.
        """
