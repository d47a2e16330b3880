"""The array types that kernels are compiled for: C-contiguous and writable, always."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
