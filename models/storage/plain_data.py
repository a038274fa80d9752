"""Turn the types of `LAYOUT` into JSON values plus numbered arrays, and back, guided by their annotations.

Only the types that the annotations name are ever built, whatever a file says.
"""

import math
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from ...dsp.kernel import Array
from .format import LAYOUT


def _narrowest(array: Array) -> Array:
    """ADC counts, which most recordings are, take a quarter of the space without loss."""
    if array.dtype == np.float64:
        with np.errstate(invalid="ignore", over="ignore"):
            for dtype in (np.int16, np.float32):
                if np.array_equal(narrow := array.astype(dtype), array, equal_nan=True):
                    return narrow
    return array


def to_plain(value: Any, arrays: list[Array]) -> Any:
    """The JSON form of `value`; its arrays are appended to `arrays`."""
    if isinstance(value, np.ndarray):
        arrays.append(np.ascontiguousarray(_narrowest(value)).reshape(value.shape))
        return {"array": len(arrays) - 1, "dtype": value.dtype.name}
    if type(value) in LAYOUT:
        return {key: to_plain(getattr(value, field), arrays) for key, field in LAYOUT[type(value)].items()}
    if isinstance(value, tuple):
        return [to_plain(item, arrays) for item in value]
    if isinstance(value, dict):
        return {key: to_plain(item, arrays) for key, item in value.items()}
    return value


def from_plain(kind: Any, plain: Any, fetch: Callable[[int], Array]) -> Any:
    """Build a `kind`. Raises ValueError, LookupError or TypeError if `plain` does not describe one."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if type(None) in arguments:
        return None if plain is None else from_plain(arguments[0], plain, fetch)
    if kind == Array:
        if plain["dtype"] not in ("float64", "float32", "int64", "int32", "bool"):
            raise ValueError("an array has an unknown type")
        with np.errstate(invalid="ignore", over="ignore"):
            return fetch(plain["array"]).astype(plain["dtype"], copy=False)
    if kind in LAYOUT:
        hints = typing.get_type_hints(kind)
        return kind(**{field: from_plain(hints[field], plain[key], fetch) for key, field in LAYOUT[kind].items()})
    if origin is tuple and isinstance(plain, list):
        return tuple(from_plain(arguments[0], item, fetch) for item in plain)
    if origin is dict and isinstance(plain, dict):
        return {key: from_plain(arguments[1], item, fetch) for key, item in plain.items()}
    if kind is float and type(plain) in (int, float) and math.isfinite(plain):
        return float(plain)
    if kind in (int, str, bool) and type(plain) is kind and not (isinstance(plain, int) and abs(plain) >= 2**31):
        return plain
    raise TypeError(f"{str(plain)[:30]!r} is of the wrong type or size")
