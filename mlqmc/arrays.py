"""The array types of the package. Samples are rows and coordinates are columns, everywhere."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Selection = Indices | slice
Words = NDArray[np.uint64]

# numpy is slow along short rows, so blocks with at most this many columns are stored by column.
NARROW = 32


def product(block: Array, matrix: Array) -> Array:
    """block @ matrix, stored by column if the block is."""
    # np.dot, unlike @, hands strided blocks and products of rank one to BLAS too.
    result: Array = (
        np.dot(matrix.T, block.T).T if block.flags.f_contiguous else np.dot(block, matrix)
    )
    return result


def unit(vector: Array) -> Array:
    """The vector scaled to length one, even where its square would underflow. Zero stays zero."""
    largest = np.abs(vector).max(initial=0.0)
    if largest == 0:
        return np.zeros_like(vector)
    scaled: Array = vector / largest
    return scaled / np.sqrt(scaled @ scaled)


def tail_sums(values: Array) -> Array:
    """Entry j is the sum of the entries from j to the end."""
    return np.cumsum(values[::-1], axis=0)[::-1]
