"""The check on every array that comes from a file."""

import numpy as np

from ..dsp.kernel import Array


def require_shape(array: Array, *shape: int, dtype: type = np.float64) -> None:
    """Kernels check no bounds, so every stored array is checked before one sees it."""
    if array.shape != shape or array.dtype != dtype:
        raise ValueError(f"an array is {array.shape} of {array.dtype} where {shape} of {dtype.__name__} is needed")
    if not np.isfinite(array).all():
        raise ValueError("an array holds values that are not numbers")
