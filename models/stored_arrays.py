"""The check on every array that comes from a file."""

import numpy as np

from ..dsp.kernel import Array


def require_shape(array: Array, *shape: int) -> None:
    """Kernels check no bounds, so every stored array is checked before one sees it."""
    if array.shape != shape:
        raise ValueError(f"an array has the shape {array.shape} where {shape} is needed")
    if not np.isfinite(array).all():
        raise ValueError("an array holds values that are not numbers")
