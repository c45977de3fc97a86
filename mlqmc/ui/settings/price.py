"""The first page's own settings."""

from mlqmc import limits
from mlqmc.ui.settings.base import Setting
from mlqmc.ui.settings.method import MAX_LEVELS
from mlqmc.ui.settings.widgets import Stops

SETTINGS = (
    Setting(
        "level",
        4,
        Stops(range(MAX_LEVELS + 1)),
        "Level to look at",
        "The level that the plots below show.",
        bounds=(0, limits.MAX_LEVELS),
    ),
)
