"""The host's warning filters are its own."""

import io
import threading
import warnings

import openpyxl
import pytest

from mlqmc import progress
from mlqmc.muting import muted
from mlqmc.scenarios import read_sheet


def test_only_the_named_warning_is_muted_and_only_within_the_block():
    with muted("Large"):
        warnings.warn("Large graph", stacklevel=1)
        with pytest.raises(UserWarning):
            warnings.warn("Small graph", stacklevel=1)
    with pytest.raises(UserWarning):
        warnings.warn("Large graph", stacklevel=1)


def test_two_workbooks_read_at_once_leave_the_filters_as_the_host_set_them():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["option", "spot", "strike", "rate", "vol", "maturity"])
    for _ in range(60):  # enough to report progress
        book.active.append(["european", 100, 100, 0.04, 0.3, 1])
    book.save(data)

    def reader():
        inside, go_on = threading.Event(), threading.Event()

        def read():
            with progress.watch(lambda _: (inside.set(), go_on.wait(60))):
                read_sheet(data.getvalue())

        (thread := threading.Thread(target=read)).start()
        assert inside.wait(60)
        return thread, go_on

    before = list(warnings.filters)
    readers = reader(), reader()
    warnings.filterwarnings("ignore", "the host's own")
    added = warnings.filters[0]
    for thread, go_on in readers:  # the first in is the first out
        go_on.set()
        thread.join()
    assert warnings.filters == [added, *before]
