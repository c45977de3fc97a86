"""The discrete cosine transform of type IV, which is nearly PCA and much cheaper on a long path.

U[j, k] = sqrt(2 / n) cos((2j + 1)(2k + 1) pi / 4n), counting from 0. It is its own inverse.
Uneven dates get the same matrix, which is then further from their principal components.
"""

from scipy import fft

from mlqmc.arrays import Array
from mlqmc.transforms.base import Construction
from mlqmc.transforms.factors import on_each_factor


def cosine_transform(normals: Array) -> Array:
    moved: Array = fft.dct(normals, type=4, norm="ortho")
    return moved


DCT = Construction(
    label="Cosine",
    summary="Each normal moves the steps by a cosine wave, the slowest first. It is nearly PCA.",
    build=lambda target: on_each_factor(cosine_transform, target.grid),
)
