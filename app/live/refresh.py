"""A refresh from one gesture, in the middle of a live run. The output is paused throughout."""

import threading
from collections.abc import Callable

import numpy as np

from ...drivers.simulator import Simulator
from ...drivers.source import Array
from ...models.calibration.placement import telling_gesture
from ...models.errors import CalibrationError, ProfileError
from ...models.learning import refresh_with_placement
from ...models.names import REST
from ...models.profile import fitted_of
from ...models.trial import Trial
from ...realtime.engine import Engine
from ...realtime.live import LiveLoop
from ...realtime.pipeline import Step
from ...realtime.ring import GAP, RESTART
from ..errors import UsageError
from ..flows.calibration.effort_meter import EffortMeter
from ..flows.calibration.plan import HOLD_SECONDS, PREPARE_SECONDS
from ..wearers import Wearer


class LiveRefresh:
    def __init__(self, loop: LiveLoop, wearer: Wearer | None, notify: Callable[[str], None]) -> None:
        self._loop, self._wearer, self._notify = loop, wearer, notify
        self._profile = loop.pipeline.engine.profile
        self._gesture = telling_gesture(fitted_of(self._profile))
        self.prompt = f"Refresh: relax. Next: {self._gesture}"
        """Empty once it has ended."""
        self._heard: list[Array] = []
        self._n_samples = 0
        self._listening, self.stay_paused = True, loop.pipeline.paused
        self._perform(REST)
        loop.submit(self._begin)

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
        try:
            if objection := EffortMeter(before[len(before) // 2 :], self._profile.rate).objection(held, is_rest=False):
                raise CalibrationError(objection)
            profile, placement = refresh_with_placement(self._profile, [Trial(held, self._gesture)])
            if self._wearer:
                self._wearer.save(profile)
        except (CalibrationError, ProfileError, UsageError) as error:
            self._end(f"{error} The profile is unchanged.")
        else:
            engine = Engine(profile)
            self._loop.submit(lambda: self._loop.pipeline.replace_engine(engine))
            self._end(f"Refreshed. {placement.describe(profile.n_channels)}")

    def _end(self, message: str) -> None:
        def resume() -> None:
            self._loop.pipeline.listeners.remove(self._take)
            self._loop.pipeline.set_paused(self.stay_paused)
            self.prompt = ""

        self._loop.submit(resume)
        self._notify(message)
