"""From evidence to a command: start fast, hold steadily, release fast, and rest when in doubt."""

import numpy as np

from ..dsp.accumulate import accumulate
from ..dsp.kernel import Array
from ..dsp.onset import detect_onset, project_effort
from ..models.calibration.fitted import Fitted
from ..models.classifiers.confusion import precision_of
from ..models.classifiers.evidence import Evidence
from ..models.names import REST
from ..models.signal.front_end import FrontEnd
from .decision import State

SUPPORT_STEP = 0.5
"""A class's support moves this far towards its belief in 20 ms."""
START_SUPPORT, HOLD_SUPPORT = 0.9, 0.3
START_NOVELTY, HOLD_NOVELTY = 1.0, 2.3
QUIET_NOVELTY = 0.2
"""Without an onset, only a very familiar gesture starts. A hard gate would lose the weak ones."""
NOVELTY_SECONDS = 0.5
"""Novelty is averaged since the end of rest, over this long at most."""
AFTERMATH_SECONDS = 0.3
"""Letting go looks like other gestures. For this long, and before an onset, their support grows half as fast."""
RELEASE_SHARE = 0.2
"""A command ends when the short window's effort falls to this share of the held one."""
SEEN_AT_REST_SECONDS = 0.1
WEAKEST_STRENGTH = 0.02


class Policy:
    """The running state of one stream's command."""

    def __init__(self, fitted: Fitted, front_end: FrontEnd, evidence: Evidence, usable: Array) -> None:
        self._front_end, self._evidence, self._usable = front_end, evidence, usable
        self._onset = fitted.onset
        self._patterns, self._full_efforts = list(fitted.efforts.patterns), fitted.efforts.full.tolist()
        self._rest = 0 if REST in fitted.classes else None
        self._precision = precision_of(fitted.confusion)
        self._hop_seconds = fitted.settings.hop_seconds
        self._rest_needed = 0.0
        self.set_responsiveness(0.5)
        self.restart(await_rest=False)

    def set_responsiveness(self, responsiveness: float) -> None:
        """0 waits for more and more familiar evidence; 1 acts on less."""
        lean = 2 * responsiveness - 1
        self._step = 1 - (1 - SUPPORT_STEP) ** (2**lean * self._hop_seconds / 0.02)
        # A class that was often chosen wrongly out of fold needs more support.
        allowed_doubt = (1 - START_SUPPORT) * 2**lean * (1 + self._precision) / 2
        self._start_support = (1 - allowed_doubt).tolist()
        self._extra_novelty = 0.3 * lean

    def restart(self, await_rest: bool) -> None:
        """Drop the command and its evidence; if asked, command nothing until the wearer has rested."""
        self.command: int | None = None
        self.strength = 0.0
        self.onset = False
        self.reason = ""
        """Why the state is uncertain, in words."""
        self._support = np.zeros(len(self._patterns))
        self._novelty = np.zeros(len(self._patterns))
        self._moving_hops = 0
        self._held_effort = 0.0
        self._last_command, self._aftermath = 0, 0.0
        if await_rest and self._rest is not None:
            self._rest_needed = SEEN_AT_REST_SECONDS

    def decide(self) -> State:
        """Take in the present window, and update `command` and `strength`."""
        evidence, onset = self._evidence, self._onset
        self.onset = detect_onset(
            self._front_end.recent_levels, onset.rest_levels, self._usable, onset.on, onset.off, self.onset
        )
        leader = evidence.leader
        if evidence.doubt >= 1:
            self.restart(await_rest=False)
            return self._uncertain("the classifiers contradict each other")
        self._accumulate(leader)
        resting = leader == self._rest and (not self.onset or self._is_familiar(leader, START_NOVELTY))

        if self._rest_needed > 0:
            self._rest_needed = self._rest_needed - self._hop_seconds - 1e-9 if resting else SEEN_AT_REST_SECONDS
            return State.REST if resting else self._uncertain("relax your arm to resume")
        if self.command is not None and not self._holds(self.command):
            self.command, self.strength = None, 0.0
        if self.command is None and leader != self._rest and self._starts(leader):
            self.command = leader
        if self.command is not None:
            self._last_command, self._aftermath = self.command, AFTERMATH_SECONDS
            return State.ACTIVE
        if resting or not self.onset:
            return State.REST
        if not self._is_familiar(leader, START_NOVELTY):
            return self._uncertain("this is like no calibrated gesture")
        return self._uncertain("the evidence is not clear enough")

    def _uncertain(self, reason: str) -> State:
        self.reason = reason
        return State.UNCERTAIN

    def _accumulate(self, leader: int) -> None:
        rise = self._step if self.onset else self._step / 2
        steps = (self._step, rise / 2 if self._aftermath > 0 else rise, rise)
        self._aftermath -= self._hop_seconds
        self._moving_hops = 0 if leader == self._rest and self.command is None else self._moving_hops + 1
        # The span grows slowly, so that the strange first windows of a rise are soon forgotten.
        span = max(1, min(0.75 + self._moving_hops / 4, NOVELTY_SECONDS / self._hop_seconds))
        evidence = self._evidence
        accumulate(self._support, evidence.votes, steps, self._last_command, self._novelty, evidence.novelty, 1 / span)

    def _is_familiar(self, label: int, limit: float) -> bool:
        return self._novelty.item(label) < limit + self._extra_novelty

    def _efforts(self, label: int) -> tuple[float, float]:
        """Over the window and over the short one; 1 is the gesture's usual effort."""
        rest, pattern, front_end = self._onset.rest_levels, self._patterns[label], self._front_end
        return (
            project_effort(front_end.levels, rest, pattern, self._usable),
            project_effort(front_end.recent_levels, rest, pattern, self._usable),
        )

    def _starts(self, label: int) -> bool:
        familiar = self._is_familiar(label, START_NOVELTY if self.onset else QUIET_NOVELTY)
        if self._support.item(label) < self._start_support[label] or not familiar:
            return False
        effort, recent = self._efforts(label)
        if recent < max(2 * RELEASE_SHARE * effort, 0):  # it is fading, and would be released at once
            return False
        self._held_effort = effort
        self.strength = self._strength(label, effort)
        return True

    def _holds(self, label: int) -> bool:
        if self._support.item(label) < HOLD_SUPPORT or not self._is_familiar(label, HOLD_NOVELTY):
            return False
        effort, recent = self._efforts(label)
        self._held_effort += 0.1 * (effort - self._held_effort)
        self.strength += 0.4 * (self._strength(label, effort) - self.strength)
        return recent >= RELEASE_SHARE * min(self._held_effort, 1.0) or effort >= self._held_effort

    def _strength(self, label: int, effort: float) -> float:
        return min(max(effort / self._full_efforts[label], WEAKEST_STRENGTH), 1.0)
