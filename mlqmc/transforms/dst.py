"""The discrete sine transform of type III, whose columns are waves that vanish at both ends.

U[j, k] = sqrt(2 / n) sin((2j + 1)(k + 1) pi / 2n), counting from 0, with the last column divided
by sqrt(2). Uneven dates get the same matrix.
"""

from scipy import fft

from mlqmc.arrays import Array
from mlqmc.transforms.base import Construction
from mlqmc.transforms.factors import on_each_factor


def sine_transform(normals: Array) -> Array:
    moved: Array = fft.dst(normals, type=3, norm="ortho")
    return moved


DST = Construction(
    label="Sine",
    summary="Each normal moves the steps by a sine wave, the slowest first.",
    build=lambda target: on_each_factor(sine_transform, target.grid),
)
