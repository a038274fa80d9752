"""Publish decisions on LSL."""

import hashlib
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..drivers.lsl_scope import load_lsl
from ..drivers.source import Origin, SourceError
from ..models.names import REST
from .decision import Decision
from .streams import (
    AHEAD_SECONDS,
    CONTROL_TYPE,
    FIXED_LABELS,
    ORIGIN_KEY,
    STATES,
    control_name,
    events_name,
    joints_name,
)

DELIVERY_SECONDS = 0.1
"""liblsl sends from its own threads, and drops what is still queued when an outlet closes."""


def _outlet(name: str, kind: str, labels: Sequence[str], rate: float, form: str, origin: Origin) -> Any:
    pylsl = load_lsl()
    # Stable, so that a recorder finds the stream again; a digest, because clients paste it into queries.
    source_id = "myofuse-" + hashlib.sha256(name.encode()).hexdigest()[:16]
    if origin is not Origin.REAL:  # or liblsl would mend a lost connection to a real one with it
        source_id += f"-{origin}"
    try:
        info = pylsl.StreamInfo(name, kind, len(labels), rate, form, source_id)
        info.desc().append_child_value(ORIGIN_KEY, origin)
        channels = info.desc().append_child("channels")
        for label in labels:
            channels.append_child("channel").append_child_value("label", label)
        return pylsl.StreamOutlet(info, max_buffered=2)
    except RuntimeError:
        raise SourceError(f"Cannot open the LSL stream {name!r}. Check the firewall and the LSL settings.") from None


class Outlets:
    def __init__(
        self, name: str, gestures: Sequence[str], joints: Sequence[str], decisions_per_second: float, origin: Origin
    ) -> None:
        self._indices = {gesture: index for index, gesture in enumerate((REST, *gestures))}
        self._codes = {state: code for code, state in enumerate(STATES)}
        form = (decisions_per_second, "float32", origin)
        # First, so that whoever finds the control stream finds this one too.
        self._joints = _outlet(joints_name(name), CONTROL_TYPE, joints, *form) if joints else None
        self._control = _outlet(control_name(name), CONTROL_TYPE, (*FIXED_LABELS, *gestures), *form)
        self._events = _outlet(events_name(name), "Markers", ["command"], 0.0, "string", origin)
        self.info = self._control.get_info()
        self._clock = load_lsl().local_clock
        self._zeros, self._still = [0.0] * len(gestures), [0.0] * len(joints)
        self._last_gesture = ""
        self._last_stamp = 0.0
        self._lock, self._closed = threading.Lock(), False

    def publish(self, decision: Decision, velocities: Mapping[str, float], stamp: float) -> None:
        with self._lock:
            if not self._closed:
                self._push(decision, velocities, stamp)

    def _push(self, decision: Decision, velocities: Mapping[str, float], stamp: float) -> None:
        index = self._indices[decision.gesture]
        values = [self._codes[decision.state], index, decision.strength, decision.belief, decision.plausibility]
        values += [decision.conflict, *self._zeros]
        if index:
            for name, strength in ((decision.gesture, decision.strength), *decision.parts.items()):
                values[len(FIXED_LABELS) - 1 + self._indices[name]] = strength
        self._last_stamp = stamp = max(min(stamp, self._clock() + AHEAD_SECONDS), self._last_stamp + 1e-6)
        if self._joints:
            self._joints.push_sample(list(velocities.values()) if index else self._still, stamp)
        self._control.push_sample(values, stamp)
        if decision.gesture != self._last_gesture:
            self._last_gesture = decision.gesture
            self._events.push_sample([decision.gesture], stamp)

    def close(self, last: Decision, stamp: float) -> None:
        """End with `last`, even if the thread that publishes is stuck and wakes up later."""
        with self._lock:
            self._push(last, {}, stamp)
            self._closed = True
        time.sleep(DELIVERY_SECONDS)
        del self._control, self._events, self._joints
