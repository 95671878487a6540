"""The compiler settings that the engine's modules share."""

from numba import njit

# Neither setting assumes finite numbers: an overflow must reach the optimiser as one.
compiled = njit(cache=True, error_model="numpy", fastmath={"contract"})
vectorised = njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz", "arcp"})
