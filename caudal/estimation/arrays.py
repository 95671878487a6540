"""The array type and the compiler settings that the engine's modules share."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Neither setting assumes finite numbers: an overflow must reach the optimiser as one.
compiled = njit(cache=True, error_model="numpy", fastmath={"contract"})
vectorised = njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz", "arcp"})
