"""An import path that released programs use."""

from mlqmc.finance.options.gridwise import GridPayoff as Payoff

__all__ = ["Payoff"]
