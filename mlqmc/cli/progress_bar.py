"""Progress on standard error, for the commands."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from mlqmc import progress

LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


@contextmanager
def progress_bar(doing: str) -> Iterator[None]:
    """Show the progress of this block, if it takes over a second and a terminal is watching."""
    with (
        tqdm(desc=doing, total=1.0, bar_format=LAYOUT, delay=1, leave=False, disable=None) as bar,
        progress.watch(lambda fraction: bar.update(fraction - bar.n)),
    ):
        yield
