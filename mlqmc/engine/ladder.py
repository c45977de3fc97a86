"""What the adaptive estimator needs to know of a sequence of levels, and the bias it leaves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array
from mlqmc.engine.levels import Level

# Standard errors. A finer level is never given back, so noise must rarely pass for bias.
SURE = 4


@dataclass(frozen=True)
class Limit:
    """The wanted value is the limit of the levels, and their bias falls by `ratio` a level or more.

    Set `extrapolate` where the ratio is known to be exact: Richardson's step then cancels the
    leading term of the bias.
    """

    ratio: float
    extrapolate: bool = False

    @property
    def extra_weight(self) -> float:
        """The share of the last correction that stands in for all the later ones."""
        return 1 / (self.ratio - 1) if self.extrapolate else 0.0

    def bias(self, corrections: Sequence[Array]) -> tuple[Array, Array]:
        """The least and the most that the bias bound could be, given the noise in `corrections`.

        Each correction has a row of replicates for each output. Later levels would move the
        estimate by a geometric series that starts from the last move. One move can be small by
        accident, so the one before it counts too, as in Giles's test.
        """
        moves = np.array(corrections)
        if self.extrapolate:
            moves = moves[1:] + self.extra_weight * np.diff(moves, axis=0)
        moves = moves[-2:]
        scale = self.ratio ** np.arange(1.0 - len(moves), 1.0)[:, None] / (self.ratio - 1)
        size = scale * np.abs(moves.mean(axis=-1))
        noise = scale * moves.std(axis=-1, ddof=1) / np.sqrt(moves.shape[-1])
        return (size - SURE * noise).max(axis=0), (size + noise).max(axis=0)


@dataclass(frozen=True)
class Ladder:
    """Levels `first` to `last`, built on demand. All but the first are corrections.

    With no `limit`, the last level is the wanted value itself. With one, the estimator starts with
    the levels up to `trusted`, where the bias has settled to its rate, and adds more as needed.
    `rounding` bounds the error of the arithmetic, which no spread of replicates can show.
    `wary` says that replicates which all agree may only have missed a rare event. Each output must
    reach `leeway` times the tolerance.
    """

    level: Callable[[int], Level]
    first: int
    last: int
    limit: Limit | None = None
    trusted: int = 0
    rounding: float | Array = 0.0
    wary: bool = False
    leeway: float | Array = 1.0

    def starting_levels(self) -> range:
        """The fewest levels that give an estimate with its error: a bias takes two corrections."""
        if self.limit is None:
            return range(self.last, self.last + 1)
        finest = min(max(self.trusted, self.first + 2), self.last)
        return range(finest - 2, finest + 1)
