"""The recogniser with its notes, its pause and its listeners. The live loop and fast replay share it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..drivers.source import Array
from ..models.names import REST
from ..models.profile import Profile
from .decision import Decision, State, without_evidence
from .engine import Engine
from .joints import JointDrive, Joints
from .ring import GAP, RESTART

RESPONSIVENESS = "responsiveness"
LIVE = "live"
"""From here on something may move: wait for rest now, and after each bad signal."""
_NO_SAMPLES = np.empty((0, 0))


class Step(NamedTuple):
    """One thing that happened: at most a hop of samples, a heartbeat, or a note."""

    samples: Array = _NO_SAMPLES
    recognised: Decision | None = None
    published: Decision | None = None
    """Differs from `recognised` while the output is paused, and stands alone in a heartbeat."""
    note: str = ""
    velocities: Mapping[str, float] = {}
    """Of the joints, with `published`."""


Listener = Callable[[Step], None]
"""Called in the thread that recognises, so in a live loop it must not block."""


class Pipeline:
    def __init__(self, profile: Profile, joints: Joints | None = None) -> None:
        self.engine = Engine(profile)
        self.drive = JointDrive(joints or {})
        self.listeners: list[Listener] = []
        self.publish: Callable[[Decision, Mapping[str, float], float], None] = lambda *_: None
        self.paused = False
        self.responsiveness = 0.5

    def _tell(self, step: Step) -> None:
        for listener in self.listeners:
            listener(step)

    def feed(self, samples: Array, stamps: Array | None = None) -> bool:
        """Recognise and publish hop by hop; True if there was any decision."""
        decided, position = False, 0
        while position < len(samples):
            piece = samples[position : position + self.engine.hop - self.engine.n_pending]
            position += len(piece)
            recognised = published = next(iter(self.engine.push(piece)), None)
            if published:
                if self.paused and published.state is State.ACTIVE:
                    published = replace(published, gesture=REST, state=State.REST, strength=0.0, parts={})
                velocities = self.drive.follow(published.parts, self.engine.hop_seconds)
                self.publish(published, velocities, 0.0 if stamps is None else stamps[position - 1])
                decided = True
            self._tell(Step(piece, recognised, published, velocities=self.drive.velocities))
        return decided

    def beat(self, stamp: float) -> None:
        """Say that there is no signal."""
        decision = without_evidence(self.engine.n_samples, State.NO_SIGNAL)
        self.publish(decision, self.drive.follow({}, 0), stamp)
        self._tell(Step(published=decision, velocities=self.drive.velocities))

    def apply(self, note: str) -> None:
        """Act on a note. All that changes decisions comes this way, so that a recording can repeat it."""
        word, _, value = note.partition(" ")
        if word in (GAP, RESTART, LIVE):
            self.engine.is_live |= word == LIVE
            self.engine.restart(await_rest=word != GAP)
            self.drive.follow({}, 0)
        elif word == RESPONSIVENESS and value.replace(".", "", 1).isdecimal():
            self.responsiveness = min(float(value), 1.0)
            self.engine.policy.set_responsiveness(self.responsiveness)
        self._tell(Step(note=note))

    def set_responsiveness(self, responsiveness: float) -> None:
        self.apply(f"{RESPONSIVENESS} {responsiveness:.3f}")

    def replace_engine(self, engine: Engine) -> None:
        """Go on with a refreshed profile for the same signal and gestures."""
        engine.n_samples, engine.is_live, self.engine = self.engine.n_samples, self.engine.is_live, engine
        engine.policy.set_responsiveness(self.responsiveness)
        self.apply("refreshed")
        self.apply(RESTART)

    def set_paused(self, paused: bool) -> None:
        if paused != self.paused:
            self.paused = paused
            self.apply("paused" if paused else "resumed")
            if not paused:  # a gesture that is being held must not start the hand
                self.apply(RESTART)
