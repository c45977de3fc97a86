"""Options and models from the text of their fields, as a command line gives them."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from mlqmc import checks

Contract = TypeVar("Contract")

CONTINUOUS = "continuous"
LISTS = frozenset({"past", "spots", "vols", "weights"})  # the fields that are always lists
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def fields_of(cls: type) -> dict[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(cls)}


def build(cls: type[Contract], values: Mapping[str, object]) -> Contract:
    """An option or a model from those of `values` that are its fields."""
    fields = fields_of(cls)
    missing = [
        name
        for name, field in fields.items()
        if name not in values and field.default is dataclasses.MISSING
    ]
    if missing:
        raise checks.InputError(f"{cls.__name__} needs a value for {', '.join(missing)}")
    return cls(**{name: values[name] for name in fields if name in values})


def from_text(field: str, text: str) -> object:
    """The value of a field. The class that takes it checks its range, and any text that is left."""
    return _READERS.get(field, _number_or_text)(text.strip())


def _number_or_text(text: str) -> float | str:
    return float(text) if _NUMBER.fullmatch(text) else text


def _list(text: str) -> list[float | str]:
    return [_number_or_text(item.strip()) for item in text.rstrip(",").split(",")] if text else []


def _fixings(text: str) -> object:
    """A count is written in digits alone, and anything else is a list of dates."""
    if text.lower() == CONTINUOUS:
        return None
    return float(text) if text.isascii() and text.isdigit() else _list(text)


def _number_or_matrix(text: str) -> object:
    return [_list(row) for row in text.split(";")] if ";" in text else _number_or_text(text)


_READERS: dict[str, Callable[[str], object]] = {
    "fixings": _fixings,
    "correlation": _number_or_matrix,
    **dict.fromkeys(LISTS, _list),
}
