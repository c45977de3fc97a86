"""How evenly a point set fills the cube, and what its gaps cost. Coordinates count from 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from mlqmc import checks, limits, progress
from mlqmc.arrays import Array
from mlqmc.engine.sampling import BLOCK
from mlqmc.points import Sampler

MAX_COUNT = 2**14
MAX_REPLICATES = 256
MAP_DIM, MAX_MAP_DIM = 64, 256
# The discrepancy compares every point with every other.
MAX_DISCREPANCY_COUNT, MAX_DISCREPANCY_DIM = 2**12, 64

# The mean and the standard deviation of max(Z, 0), for a standard normal Z.
CALL_MEAN = 1 / math.sqrt(2 * math.pi)
CALL_DEVIATION = math.sqrt(1 / 2 - CALL_MEAN**2)

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Projection:
    """Two coordinates of the first points, one point in each row. `randomize` is None if plain.

    `empty` is the share of boxes without a point, when the square is cut into `boxes` equal ones.
    """

    points: str
    randomize: str | None
    coordinates: Pair
    uniforms: Array
    boxes: int
    empty: float

    @property
    def normals(self) -> Array:
        """The points as normals, without a plain sequence's corner point, which has no image."""
        plain = self.randomize is None and self.points != "random"
        return ndtri(self.uniforms[plain:])

    @property
    def empty_if_random(self) -> float:
        return _empty_if_random(len(self.uniforms))

    def occupancy(self, count: int) -> Array:
        """How many of the first `count` points each box holds, in rows from the bottom up."""
        cuts = _cuts(len(self.uniforms))[:: 1 if self.coordinates[0] <= self.coordinates[1] else -1]
        boxes: Array = np.histogramdd(self.uniforms[:count], cuts, [(0, 1)] * 2)[0].T
        return boxes


@dataclass(frozen=True, eq=False)
class PairGaps:
    """`empty[i - 1, j - 1]` is the share of empty boxes in the coordinates i and j.

    The diagonal, which is no pair, holds 0.
    """

    points: str
    count: int
    empty: Array

    @property
    def poorest(self) -> Pair:
        """The first of the pairs with the most empty boxes."""
        rows, columns = np.triu_indices(len(self.empty), 1)
        worst = self.empty[rows, columns].argmax()
        return int(rows[worst]) + 1, int(columns[worst]) + 1

    @property
    def empty_if_random(self) -> float:
        return _empty_if_random(self.count)

    def mean_empty(self, first: int, last: int) -> float:
        """The mean over all pairs among the coordinates `first` to `last`."""
        first = checks.whole("first", first, 1, len(self.empty) - 1)
        last = checks.whole("last", last, first + 1, len(self.empty))
        among = self.empty[first - 1 : last, first - 1 : last]
        return float(among[np.triu_indices(len(among), 1)].mean())


@dataclass(frozen=True)
class Discrepancy:
    """The root mean square centred L2 discrepancy of the first `counts` points."""

    points: str
    dim: int
    counts: tuple[int, ...]
    values: tuple[float, ...]

    @property
    def if_random(self) -> tuple[float, ...]:
        """The exact values for independent points."""
        one = (5 / 4) ** self.dim - (13 / 12) ** self.dim
        return tuple(math.sqrt(one / count) for count in self.counts)


@dataclass(frozen=True)
class PairErrors:
    """The root mean square error in E max((X + Y) / sqrt 2, 0), for each pair and each count."""

    points: str
    pairs: tuple[Pair, ...]
    counts: tuple[int, ...]
    errors: tuple[tuple[float, ...], ...]

    @property
    def if_random(self) -> tuple[float, ...]:
        """The exact errors of plain Monte Carlo."""
        return tuple(CALL_DEVIATION / math.sqrt(count) for count in self.counts)


def projection(
    coordinates: Sequence[int] = (1, 2),
    *,
    count: int = 256,
    points: str = "sobol",
    randomize: str | None = None,
    plain: bool = False,
    seed: int = 0,
) -> Projection:
    """Two coordinates of the first `count` points. `plain` leaves out the randomisation."""
    pair = _checked_pair("coordinates", coordinates, limits.MAX_DIM)
    count = checks.whole("count", count, 2, MAX_COUNT)
    sampler = Sampler(points, randomize, seed)
    checks.flag("plain", plain)
    # A randomisation depends on the dimension. With the map's, a pair has the gaps that it shows.
    uniforms = _columns(sampler, pair, max(*pair, MAP_DIM), count, plain=plain)
    ordered = uniforms[:, np.argsort(pair)]
    empty = float(_empty(ordered[:, 0], ordered[:, 1:])[0])
    randomize = None if plain else sampler.randomize
    return Projection(points, randomize, pair, uniforms, math.prod(_cuts(count)), empty)


def pair_gaps(
    *,
    dim: int = MAP_DIM,
    count: int = 256,
    points: str = "sobol",
    randomize: str | None = None,
    seed: int = 0,
) -> PairGaps:
    """The share of empty boxes in every pair of the first `dim` coordinates."""
    dim = checks.whole("dim", dim, 2, MAX_MAP_DIM)
    count = checks.whole("count", count, 2, MAX_COUNT)
    uniforms = _columns(Sampler(points, randomize, seed), range(1, dim + 1), dim, count)
    empty = np.zeros((dim, dim))
    for j in progress.each(range(dim - 1)):
        empty[j, j + 1 :] = _empty(uniforms[:, j], uniforms[:, j + 1 :])
    return PairGaps(points, count, empty + empty.T)


def discrepancy(
    *,
    dim: int = 2,
    count: int = 1024,
    points: str = "sobol",
    randomize: str | None = None,
    replicates: int = 8,
    seed: int = 0,
) -> Discrepancy:
    """Hickernell's centred L2 discrepancy at N = 2, 4, 8, ... up to `count`, over `replicates`."""
    dim = checks.whole("dim", dim, 1, MAX_DISCREPANCY_DIM)
    counts = _doubling(checks.whole("count", count, 2, MAX_DISCREPANCY_COUNT))
    replicates = checks.whole("replicates", replicates, 1, MAX_REPLICATES)
    sampler, squares = Sampler(points, randomize, seed), np.zeros(len(counts))
    for replicate in progress.each(range(replicates)):
        uniforms = _columns(sampler, range(1, dim + 1), dim, counts[-1], replicate)
        squares += [qmc.discrepancy(uniforms[:n]) for n in counts]
    return Discrepancy(points, dim, counts, tuple(np.sqrt(squares / replicates).tolist()))


def pair_errors(
    pairs: Sequence[Sequence[int]],
    *,
    count: int = 4096,
    points: str = "sobol",
    randomize: str | None = None,
    replicates: int = 32,
    seed: int = 0,
) -> PairErrors:
    """The error in one integral of two normals, when each of `pairs` supplies them.

    The integrand max((X + Y) / sqrt 2, 0) is a call on the end of a Brownian path of two steps.
    """
    checked = tuple(
        _checked_pair(f"pairs[{k}]", pair, MAX_MAP_DIM)
        for k, pair in enumerate(checks.sequence("pairs", pairs, MAX_MAP_DIM))
    )
    if not checked:
        checks.refuse("pairs", pairs, "at least one pair of coordinates")
    counts = _doubling(checks.whole("count", count, 2, MAX_COUNT))
    replicates = checks.whole("replicates", replicates, 1, MAX_REPLICATES)
    sampler, coordinates = Sampler(points, randomize, seed), [j for pair in checked for j in pair]
    sizes, squares = np.array(counts), np.zeros((len(checked), len(counts)))
    for replicate in progress.each(range(replicates)):
        normals = ndtri(_columns(sampler, coordinates, max(coordinates), counts[-1], replicate))
        calls = np.maximum(normals[:, 0::2] + normals[:, 1::2], 0) / math.sqrt(2)
        squares += (calls.cumsum(axis=0)[sizes - 1].T / sizes - CALL_MEAN) ** 2
    errors = np.sqrt(squares / replicates).tolist()
    return PairErrors(points, checked, counts, tuple(map(tuple, errors)))


def _columns(
    sampler: Sampler,
    coordinates: Sequence[int],
    dim: int,
    count: int,
    replicate: int = 0,
    *,
    plain: bool = False,
) -> Array:
    """Those coordinates of one replicate, drawn in blocks so that far ones take little memory."""
    block = sampler.uniforms(0, dim, count, range(replicate, replicate + 1), plain=plain)
    rows, wanted = 1 << (BLOCK // dim).bit_length(), np.subtract(coordinates, 1)
    starts = progress.each(range(0, count, rows))
    return np.vstack([block(start, min(rows, count - start))[:, wanted] for start in starts])


def _cuts(count: int) -> Pair:
    """The strips across each axis that make about as many boxes as there are points."""
    bits = count.bit_length() - 1
    return 2 ** (bits // 2), 2 ** (bits - bits // 2)


def _empty(first: Array, others: Array) -> Array:
    """The share of empty boxes when `first` is paired with each column of `others`."""
    across, up = _cuts(len(first))
    boxes = (first * across).astype(np.intp)[:, None] * up + (others * up).astype(np.intp)
    empty = np.ones((across * up, others.shape[1]), dtype=bool)
    np.put_along_axis(empty, boxes, False, axis=0)
    shares: Array = empty.mean(axis=0)
    return shares


def _empty_if_random(count: int) -> float:
    return math.pow(1 - 1 / math.prod(_cuts(count)), count)


def _doubling(count: int) -> tuple[int, ...]:
    return (*(2**k for k in range(1, (count - 1).bit_length())), count)


def _checked_pair(field: str, pair: object, dim: int) -> Pair:
    items = list(checks.sequence(field, pair, 2))
    if len(items) != 2:
        checks.refuse(field, pair, "two coordinates")
    first, second = (checks.whole(f"{field}[{k}]", j, 1, dim) for k, j in enumerate(items))
    return first, second
