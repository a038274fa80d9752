"""A refresh from one gesture, in the middle of a live run. The output is paused throughout."""

import threading
from collections.abc import Callable

import numpy as np

from ...drivers.simulator import Simulator
from ...drivers.source import Array
from ...models.calibration.placement import telling_gesture
from ...models.names import REST
from ...models.profile import fitted_of
from ...models.trial import Trial
from ...models.updates import REFRESH, Update
from ...realtime.live import LiveLoop
from ...realtime.pipeline import Step
from ...realtime.ring import GAP, RESTART
from ..flows.calibration.goals import MOST_ASKED
from ..flows.calibration.plan import HOLD_SECONDS, PREPARE_SECONDS
from ..flows.signal.effort_meter import EffortMeter
from ..flows.updater import Updater


class LiveRefresh:
    def __init__(self, loop: LiveLoop, updater: Updater, notify: Callable[[str], None]) -> None:
        self._loop, self._updater, self._notify = loop, updater, notify
        self._profile, self._trials = updater.profile, list[Trial]()
        self.stay_paused = loop.pipeline.paused
        self._ask(telling_gesture(fitted_of(self._profile)))
        loop.submit(self._begin)

    def _ask(self, gesture: str) -> None:
        self._gesture, self.prompt = gesture, f"Refresh: relax. Next: {gesture}"
        """The prompt is empty once it has ended."""
        self._heard: list[Array] = []
        self._n_samples, self._listening = 0, True
        self._perform(REST)

    def _perform(self, gesture: str) -> None:
        if isinstance(source := self._loop.acquisition.source, Simulator):
            source.perform(gesture)

    def _begin(self) -> None:
        self._loop.pipeline.set_paused(True)
        self._loop.pipeline.listeners.append(self._take)

    def _take(self, step: Step) -> None:
        if not self._listening:
            return
        if step.note in (GAP, RESTART):
            self._listening = False
            self._end("The refresh was given up, because the signal was lost. The profile is unchanged.")
        elif len(step.samples):
            self._heard.append(step.samples)
            self._n_samples += len(step.samples)
            seconds = self._n_samples / self._profile.rate
            if seconds >= PREPARE_SECONDS + HOLD_SECONDS:
                self._listening, self.prompt = False, "Refresh: relax. Learning..."
                self._perform(REST)
                threading.Thread(target=self._fit, name="myofuse-refresh", daemon=True).start()
            elif seconds >= PREPARE_SECONDS:
                self.prompt = f"Refresh. Now: {self._gesture}"
                self._perform(self._gesture)

    def _fit(self) -> None:
        before, held = np.split(np.vstack(self._heard), [round(PREPARE_SECONDS * self._profile.rate)])
        fitted, meter = fitted_of(self._profile), EffortMeter(before[len(before) // 2 :], self._profile.rate)
        if objection := meter.objection(held, False, fitted.efforts.is_brief[fitted.classes.index(self._gesture)]):
            self._end(f"{objection} The profile is unchanged.")
            return
        self._trials.append(Trial(held, self._gesture))
        self._updater.learn(self._trials, REFRESH, self._conclude, may_ask=len(self._trials) <= MOST_ASKED)

    def _conclude(self, update: Update) -> None:
        if update.is_waiting:
            self._ask(update.ask)
        else:
            self._end("Refreshed. " * (update.profile is not self._profile) + update.remark)

    def _end(self, message: str) -> None:
        def resume() -> None:
            self._loop.pipeline.listeners.remove(self._take)
            self._loop.pipeline.set_paused(self.stay_paused)
            self.prompt = ""

        self._loop.submit(resume)
        self._notify(message)
