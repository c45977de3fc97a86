"""The array types of the package. Samples are rows and coordinates are columns, everywhere."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Words = NDArray[np.uint64]
