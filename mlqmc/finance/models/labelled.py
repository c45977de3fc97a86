"""pandas values for a basket's fields, without importing pandas."""

from collections.abc import Mapping
from typing import Any


def in_one_order(fields: Mapping[str, Any]) -> dict[str, object]:
    """Each Series and DataFrame as an array. Those that name the same assets get the same order."""
    orders: dict[frozenset[object], list[object]] = {}

    def ordered(labels: Any) -> Any:
        names = list(labels)
        distinct = len(set(names)) == len(names)
        return orders.setdefault(frozenset(names), names) if distinct else slice(None)

    return {
        name: value.loc[tuple(map(ordered, value.axes[::-1]))[::-1]].to_numpy()
        for name, value in fields.items()
        if hasattr(value, "axes") and hasattr(value, "loc")
    }
