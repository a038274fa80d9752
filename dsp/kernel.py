"""The one way in which a function is compiled, and the array types that kernels take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering sums lets loops use SIMD. The rest of fastmath would optimise the tests for NaN away.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk if any cache folder is writable.

    numba notices a change only in the kernel's own file, so a kernel calls no kernel of another file.
    """
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))
