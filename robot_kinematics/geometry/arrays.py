"""Names for the kinds of array that this package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The types of number are quoted, since NumPy 1.21 cannot subscript them at run time.
Array: TypeAlias = NDArray[Any]
"""Any other array. Its docstring gives its shape and unit."""

ComplexPoints: TypeAlias = NDArray["np.complexfloating[Any, Any]"]
"""Points as x + iy in metres, shaped (n,). Multiplying by exp(i angle) rotates them."""

PointPairs: TypeAlias = NDArray["np.floating[Any]"]
"""Points as rows of x and y in metres, shaped (n, 2) or (..., 2)."""

PoseArray: TypeAlias = NDArray["np.floating[Any]"]
"""Poses as rows of x (m), y (m) and yaw (rad), shaped (n, 3)."""
