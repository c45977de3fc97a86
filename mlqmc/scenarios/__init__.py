"""Scenario files: reading them, pricing their rows and writing them back."""

from mlqmc.scenarios.pricing import price_sheet
from mlqmc.scenarios.reading import read_sheet

__all__ = ["price_sheet", "read_sheet"]
