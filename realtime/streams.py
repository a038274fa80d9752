"""The form of the LSL output streams, shared by their outlets and the client."""

from .decision import State

DEFAULT_NAME = "myofuse"
DEFAULT_TIMEOUT = 0.13
"""A client's dead-man time, in seconds."""
CONTROL_TYPE = "Control"
FIXED_LABELS = ("state", "gesture", "strength", "belief", "plausibility", "conflict")
STATES = tuple(State)
ORIGIN_KEY = "signal"
"""In each stream's description: an `Origin`."""
AHEAD_SECONDS = 0.1
"""No stamp lies further in the future than this, or it would hide how old later ones are."""


def control_name(name: str) -> str:
    return f"{name}-control"


def events_name(name: str) -> str:
    return f"{name}-events"


def joints_name(name: str) -> str:
    return f"{name}-joints"
