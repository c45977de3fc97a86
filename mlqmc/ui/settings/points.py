"""The Points page's own settings."""

from mlqmc.ui.settings.base import Setting

SETTINGS: tuple[Setting, ...] = ()
