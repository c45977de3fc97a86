"""An import path that released programs use."""

from mlqmc.finance.options.gridwise import SumPayoff

__all__ = ["SumPayoff"]
