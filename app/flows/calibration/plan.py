"""Which cues a calibration gives, and in which order."""

from collections.abc import Sequence
from typing import NamedTuple

from ....models.names import REST

PREPARE_SECONDS, HOLD_SECONDS = 2.0, 3.0
EFFORTS = {"medium": 0.6, "light": 0.35, "firm": 0.85}
"""A round each. The numbers are what the simulated wearer makes of the words."""
POSITIONS = ("elbow bent, forearm level", "arm reaching forward", "arm hanging down")


class Cue(NamedTuple):
    gesture: str
    effort: str = "medium"
    position: str = ""
    is_anchor: bool = False
    """A known gesture, which shows how the band sits before others are added."""


def calibration_plan(gestures: Sequence[str], n_positions: int = 1, with_rest: bool = True) -> list[Cue]:
    names = [REST] * with_rest + [name for name in gestures if name != REST]
    positions = POSITIONS[:n_positions] if n_positions > 1 else ("",)
    return [Cue(name, effort, position) for position in positions for effort in EFFORTS for name in names]
