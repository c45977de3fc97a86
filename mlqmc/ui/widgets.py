"""The kinds of control. Each knows which values it can hold, and draws itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mlqmc.finance.terms import from_text

Values = Mapping[str, Any]

LONGEST_TEXT = 1000


class Widget(ABC):
    """`values` holds the settings above this one in the table, on which it may depend."""

    @abstractmethod
    def accepts(self, value: object, values: Values) -> bool: ...

    @abstractmethod
    def draw(self, label: str, values: Values, **common: Any) -> None: ...

    def value(self, key: str, held: Any) -> Any:
        """What the library takes, from what the control holds. It must be hashable."""
        return _frozen(held)


def _frozen(value: object) -> object:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


@dataclass(frozen=True)
class _Range(Widget):
    """Whole numbers if `step` is an int, and real ones if it is a float."""

    low: float
    high: float
    step: float
    format: str | None = None

    def accepts(self, value: Any, values: Values) -> bool:
        return type(value) in (int, type(self.step)) and self.low <= value <= self.high


@dataclass(frozen=True)
class Slider(_Range):
    def draw(self, label: str, values: Values, **common: Any) -> None:
        st.slider(label, self.low, self.high, step=self.step, format=self.format, **common)


@dataclass(frozen=True)
class Number(_Range):
    """A box to type in. With `empty`, which says what that means, it may be cleared to None."""

    empty: str | None = None
    may_be_empty: Callable[[Values], bool] = lambda values: True

    def accepts(self, value: Any, values: Values) -> bool:
        if value is None:
            return self.empty is not None and self.may_be_empty(values)
        return super().accepts(value, values)

    def draw(self, label: str, values: Values, **common: Any) -> None:
        st.number_input(
            label,
            self.low,
            self.high,
            value=None if self.empty else "min",
            step=self.step,
            format=self.format,
            placeholder=self.empty,
            **common,
        )


@dataclass(frozen=True)
class Stops(Widget):
    """A slider that stops at given whole numbers."""

    stops: Sequence[int]

    def accepts(self, value: object, values: Values) -> bool:
        return type(value) is int and value in self.stops

    def draw(self, label: str, values: Values, **common: Any) -> None:
        st.select_slider(label, self.stops, format_func="{:,}".format, **common)


@dataclass(frozen=True)
class Choice(Widget):
    """One of the library's names, shown by its label. Hidden while there is nothing to choose.

    With `empty`, which says what that means, it may be cleared to None.
    """

    labels: Callable[[Values], Mapping[Any, str]]
    empty: str | None = None

    def accepts(self, value: object, values: Values) -> bool:
        return self.empty is not None if value is None else value in list(self.labels(values))

    def draw(self, label: str, values: Values, **common: Any) -> None:
        labels = self.labels(values)
        if len(labels) > 1:
            st.selectbox(
                label,
                list(labels),
                index=None if self.empty else 0,
                format_func=labels.__getitem__,
                placeholder=self.empty,
                **common,
            )


@dataclass(frozen=True)
class Choices(Widget):
    """Any number of the library's names, shown by their labels. Pages get them as a tuple."""

    labels: Callable[[Values], Mapping[Any, str]]

    def accepts(self, value: object, values: Values) -> bool:
        names = list(self.labels(values))
        return isinstance(value, list | tuple) and all(name in names for name in value)

    def draw(self, label: str, values: Values, **common: Any) -> None:
        labels = self.labels(values)
        st.pills(
            label, list(labels), selection_mode="multi", format_func=labels.__getitem__, **common
        )


@dataclass(frozen=True)
class Switch(Widget):
    def accepts(self, value: object, values: Values) -> bool:
        return isinstance(value, bool)

    def draw(self, label: str, values: Values, **common: Any) -> None:
        st.toggle(label, **common)


@dataclass(frozen=True)
class Listed(Widget):
    """Numbers typed as on the command line. With `empty`, which explains it, no text is None."""

    empty: str | None = None

    def accepts(self, value: object, values: Values) -> bool:
        return isinstance(value, str) and len(value) <= LONGEST_TEXT

    def value(self, key: str, held: Any) -> Any:
        return None if self.empty and not held.strip() else _frozen(from_text(key, held))

    def draw(self, label: str, values: Values, **common: Any) -> None:
        st.text_input(label, max_chars=LONGEST_TEXT, placeholder=self.empty, **common)
