"""The controller's side: the current command, or rest when the recogniser cannot be heard."""

import threading
import time
from dataclasses import dataclass
from typing import Self

from ..drivers.lsl import Opened, open_inlet
from ..drivers.lsl_scope import load_lsl
from ..drivers.source import Origin
from ..models.names import REST
from .decision import State
from .streams import AHEAD_SECONDS, CONTROL_TYPE, DEFAULT_NAME, FIXED_LABELS, ORIGIN_KEY, STATES, control_name

SEARCH_SECONDS = 0.6
OLDEST_SECONDS = 0.3
"""Beyond the timeout. A decision on an older window was stuck in a queue, however recently it arrived."""


@dataclass(frozen=True, slots=True)
class Command:
    gesture: str
    """A gesture's name while `state` is active, otherwise "rest"."""
    strength: float
    """0 to 1; 0 unless active."""
    state: State


_SILENCE = Command(REST, 0.0, State.NO_SIGNAL)


class GestureClient:
    """Follows `myofuse run`, in a background thread, and reconnects by itself.

    `timeout` is the dead-man time in seconds: after so long without a decision, `command` is rest.
    `lsl_scope="network"` also looks on other machines.
    """

    def __init__(self, outlet: str = DEFAULT_NAME, *, timeout: float = 0.13, lsl_scope: str = "machine") -> None:
        if not 0 < timeout < float("inf"):
            raise ValueError(f"The timeout is {timeout}. Give a positive number of seconds.")
        self._lsl = load_lsl(lsl_scope)
        self._name, self._timeout = control_name(outlet), timeout
        self._latest = (_SILENCE, 0.0)
        self._has_wearer = False
        """Once it has followed a real signal, a simulated or replayed one must not move the hand."""
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="myofuse-client", daemon=True)
        self._thread.start()

    @property
    def command(self) -> Command:
        """What to do now. Never blocks."""
        command, expiry = self._latest
        return command if time.monotonic() < expiry and not self._closed.is_set() else _SILENCE

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _run(self) -> None:
        while not self._closed.is_set():
            streams = self._lsl.resolve_streams(SEARCH_SECONDS)
            found = [s for s in streams if s.name() == self._name and s.type() == CONTROL_TYPE]
            # Of two recognisers with one name, either may be on someone else's arm.
            if len(found) == 1:
                try:
                    self._follow(open_inlet(found[0]))
                except RuntimeError:
                    self._latest = (_SILENCE, 0.0)

    def _follow(self, opened: Opened) -> None:
        """Until closed, or until the stream has been silent so long that another may have replaced it."""
        inlet, labels, info = opened
        is_real = info.desc().child_value(ORIGIN_KEY) in (Origin.REAL, "")  # release 0.1.0 does not say
        if tuple(labels[: len(FIXED_LABELS)]) != FIXED_LABELS or (self._has_wearer and not is_real):
            return
        self._has_wearer = is_real
        gestures = labels[len(FIXED_LABELS) :]
        last_heard = time.monotonic()
        while not self._closed.is_set() and time.monotonic() - last_heard < 2 + self._timeout:
            samples, stamps = inlet.pull_chunk(0.05, 256, min_samples=1)
            if len(stamps):
                last_heard = time.monotonic()
                fresh = -2 * AHEAD_SECONDS < self._lsl.local_clock() - stamps[-1] < self._timeout + OLDEST_SECONDS
                self._latest = (
                    _decode(samples[-1].tolist(), gestures) if fresh else _SILENCE,
                    last_heard + self._timeout,
                )


def _decode(values: list[float], gestures: list[str]) -> Command:
    """Anything that is not a well-formed active command is rest."""
    code, index, strength = values[:3]
    if code not in range(len(STATES)):
        return _SILENCE
    state = STATES[int(code)]
    if state is not State.ACTIVE:
        return Command(REST, 0.0, state)
    if index not in range(1, len(gestures) + 1) or not 0 <= strength <= 1:
        return _SILENCE
    return Command(gestures[int(index) - 1], strength, state)
