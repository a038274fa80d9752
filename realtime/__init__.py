"""Recognition, and the controller's side of the output."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .decision import Decision, State

if TYPE_CHECKING:
    from .client import Command, GestureClient
    from .recognizer import Recognizer

__all__ = ["Command", "Decision", "GestureClient", "Recognizer", "State"]

# Loaded on first use, so that a controller does not pay for numba, nor an offline program for liblsl.
_MODULES = {"Command": ".client", "GestureClient": ".client", "Recognizer": ".recognizer"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)
