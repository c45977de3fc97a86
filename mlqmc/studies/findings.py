"""An import path that released programs use. The sentences are in `mlqmc.captions`."""

from mlqmc.captions.price import *  # noqa: F403
