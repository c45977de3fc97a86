"""An import path that released programs use."""

from mlqmc.studies.compare.winners import construction_map

__all__ = ["construction_map"]
