"""The form of the two LSL output streams, shared by their outlets and the client."""

from .decision import State

DEFAULT_NAME = "myofuse"
CONTROL_TYPE = "Control"
FIXED_LABELS = ("state", "gesture", "strength", "belief", "plausibility", "conflict")
STATES = tuple(State)


def control_name(name: str) -> str:
    return f"{name}-control"


def events_name(name: str) -> str:
    return f"{name}-events"
