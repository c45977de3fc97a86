"""Mutes a library's warning for a while, and leaves the host's own filters as they are."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast


@contextmanager
def muted(message: str = "", category: type[Warning] = Warning, module: str = "") -> Iterator[None]:
    """As `warnings.filterwarnings("ignore", ...)`, within this block.

    `warnings.catch_warnings` would put back a copy of all the filters. With two threads in it at
    once, one's filter would stay for good, and any that the host added meanwhile would be lost.
    """
    entry = "ignore", re.compile(message), category, re.compile(module), 0
    filters = cast(list[Any], warnings.filters)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the host may have reset its filters
            filters.remove(entry)
