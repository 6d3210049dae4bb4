"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Hours = NDArray[np.datetime64]
# Kernels pass a constant as np.int64, or Numba compiles the callee once more just for that value.
Whole = int | np.int64
