"""How a live run shows and saves its decisions."""

from dataclasses import dataclass, field
from pathlib import Path

from ...realtime.joints import Joints


@dataclass(frozen=True)
class RunSettings:
    gui: bool = True
    jsonl: bool = False
    outlet: str = "myofuse"
    record: Path | None = None
    seconds: float | None = None
    responsiveness: float = 0.5
    joints: Joints = field(default_factory=dict)
