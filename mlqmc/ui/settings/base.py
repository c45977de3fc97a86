"""What a setting is."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mlqmc.ui.widgets import Choice, Values, Widget


@dataclass(frozen=True)
class Setting:
    """`default` may be a function of the settings that come before this one."""

    key: str
    default: Any
    widget: Widget
    label: str
    help: str

    def default_for(self, values: Values) -> Any:
        return self.default(values) if callable(self.default) else self.default


@dataclass(frozen=True)
class Group:
    """A part of the sidebar. With `fields_of`, it shows the fields of the chosen class only."""

    heading: str
    settings: tuple[Setting, ...]
    folded: bool = False
    fields_of: Callable[[Values], type] | None = None


def blamed_key(error: Exception) -> str:
    """The library's refusals begin with the name of the argument, as in "vols[1] must be"."""
    return re.split(r"\W", str(error), maxsplit=1)[0]


def labels(registry: Mapping[str, Any]) -> Callable[[Values], dict[str, str]]:
    return lambda values: {name: entry.label for name, entry in registry.items()}


def registered(registry: Mapping[str, Any]) -> Choice:
    return Choice(labels(registry))


def summaries(registry: Mapping[str, Any]) -> str:
    return "".join(f"\n- **{entry.label}.** {entry.summary}" for entry in registry.values())
