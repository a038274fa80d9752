"""Errors that the user can act on. Each message names the cause and the remedy."""

import numpy as np

from ..dsp.kernel import Array


class CalibrationError(ValueError):
    """The trials cannot make, or refresh, a profile."""


class ProfileError(ValueError):
    """A profile cannot be read or written, or does not fit the signal."""


def require_shape(array: Array, *shape: int) -> None:
    """Kernels check no bounds, so every stored array is checked before one sees it."""
    if array.shape != shape:
        raise ValueError(f"an array has the shape {array.shape} where {shape} is needed")
    if not np.isfinite(array).all():
        raise ValueError("an array holds values that are not numbers")
