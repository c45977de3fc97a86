"""Halton points, scrambled or shifted.

Coordinate j of point i mirrors the digits of i about the point, in the j-th prime base b. While
i < b that is just i / b, so far coordinates crawl along in step, and a shift does not part them.
The scramble does: each digit d becomes (a d + c) mod b, with a random a > 0 and a random c for each
place. The c are the digits of one uniform number, so every point is uniform.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from mlqmc.arrays import NARROW, Array
from mlqmc.limits import MAX_DIM, MAX_SAMPLES
from mlqmc.points.base import DIGITS, EVERY, Blocks, PointSet, Request, empty_block

EDGE = 2.0**-DIGITS
# Small bases have many digits, so the columns are worked in bands that start here.
BANDS = (0, 4, NARROW)

# The a and the c of one digit's place, indexed by replicate, nothing and coordinate.
Place = tuple[Array, Array]


@cache
def primes() -> Array:
    """The base of each coordinate. Floats hold every whole number here exactly, and divide fast."""
    # Rosser's bound on the n-th prime.
    is_prime = np.ones(int(MAX_DIM * math.log(MAX_DIM * math.log(MAX_DIM))), dtype=bool)
    is_prime[:2] = False
    for factor in range(2, math.isqrt(len(is_prime)) + 1):
        if is_prime[factor]:
            is_prime[factor**2 :: factor] = False
    return np.flatnonzero(is_prime)[:MAX_DIM].astype(float)


@cache
def _widths() -> tuple[int, ...]:
    """For each digit's place, the number of coordinates in which an index can reach it."""
    places = range(1, (MAX_SAMPLES - 1).bit_length())
    roots = [MAX_SAMPLES ** (1 / place) for place in places]
    return (MAX_DIM, *np.searchsorted(primes(), roots).tolist())


def _noise(request: Request, size: int) -> Array:
    return np.multiply(request.stream.fractions(request.replicates, 1, size), EDGE, dtype=float)


def _scramble(request: Request) -> tuple[Array, list[Place]]:
    """Each replicate's first point, and the maps of the places that the request reaches."""
    dim = request.dim
    widths = [min(dim, width) for width in _widths()]
    noise = _noise(request, dim + sum(widths))
    origin = rest = noise[..., :dim]
    places, used = [], dim
    for width in widths[: (request.samples - 1).bit_length()]:
        bases = primes()[:width]
        rest, digit = np.modf(rest[..., :width] * bases)
        places.append((1 + np.floor(noise[..., used : used + width] * (bases - 1)), digit))
        used += width
    return origin, places


def _mirror(out: Array, ends: Array, bases: Array, places: Sequence[Place]) -> None:
    """Fill `out` with the mirrored digits of a run of indices, less those of index 0.

    The rows of `ends` are each column's first and last index. A shorter run leaves the rest of its
    column meaningless. Without `places` the digits are not scrambled.
    """
    replicates, count, width = out.shape
    digits = _room(1, count, width)
    np.add(np.arange(count, dtype=float)[:, None], ends[0], out=digits)
    quotients = digits / bases
    np.floor(quotients, out=quotients)
    digits -= quotients * bases
    if places:
        factor, offset = (part[..., :width] for part in places[0])
        np.multiply(digits, factor, out=out)
        wraps = np.add(out, offset, out=np.empty_like(out))
        wraps /= bases
        np.floor(wraps, out=wraps)
        wraps *= bases
        out -= wraps
    else:
        out[:] = digits
    # The higher digits change once in b points: find them for that shorter run, and look them up.
    if deep := int(np.count_nonzero(ends[1] >= bases)):
        ends = np.floor(ends[:, :deep] / bases[:deep])
        longest = int((ends[1] - ends[0]).max()) + 1
        higher = _room(replicates, longest, deep)
        _mirror(higher, ends, bases[:deep], places[1:])
        cells = (quotients[0, :, :deep] + (np.arange(deep) * longest - ends[0])).astype(np.intp)
        table = higher.transpose(0, 2, 1).reshape(replicates, -1)
        if width <= NARROW:
            out[..., :deep] += table.take(cells.T, axis=1, mode="clip").transpose(0, 2, 1)
        else:
            out[..., :deep] += table.take(cells, axis=1, mode="clip")
    out /= bases


def _room(replicates: int, count: int, dim: int) -> Array:
    return empty_block(replicates, count, dim).view(np.float64)


def _draw(request: Request) -> Blocks:
    dim, randomize = request.dim, request.randomize
    places: list[Place] = []
    if randomize == "scramble":
        origin, places = _scramble(request)
    else:
        origin = _noise(request, dim) if randomize else np.zeros((len(request.replicates), 1, dim))
    bands = [slice(*ends) for ends in pairwise([*(j for j in BANDS if j < dim), dim])]

    def block(start: int, count: int, among: slice = EVERY) -> Array:
        replicates = len(request.replicates[among])
        points = _room(replicates, count, dim)
        for band in bands:
            bases = primes()[band]
            own = [(factor[among, :, band], offset[among, :, band]) for factor, offset in places]
            # Without a scramble, the replicates differ by their shifts alone.
            part = _room(replicates if places else 1, count, len(bases))
            _mirror(part, np.outer([start, start + count - 1], np.ones_like(bases)), bases, own)
            np.add(part, origin[among, :, band], out=points[..., band])
        if randomize == "shift":
            points -= np.floor(points)
        return np.clip(points, EDGE, 1 - EDGE, out=points).reshape(-1, dim)

    return block


HALTON = PointSet(
    label="Halton",
    summary="Each coordinate counts in its own prime base. Far coordinates need the scramble.",
    randomizations=("scramble", "shift"),
    draw=_draw,
)
