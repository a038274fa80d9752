"""The supervised live loop: whatever happens to the signal or to this code, the last word is rest."""

import queue
import threading
import time
from collections.abc import Callable
from functools import partial

from ..drivers.source import Source
from ..models.profile import check_fit
from .acquisition import END, Acquisition
from .decision import State, without_evidence
from .outlets import Outlets
from .pipeline import Pipeline
from .ring import RESTART, Batch


class LiveLoop:
    """Runs acquisition and recognition in threads of their own. Neither waits for a display, a disk or a pipe."""

    def __init__(
        self,
        pipeline: Pipeline,
        source: Source,
        outlet: str | None,
        notify: Callable[[str], None],
        seconds: float | None = None,
    ) -> None:
        """With no `outlet` nothing is published. `seconds` counts from the first sample."""
        profile = pipeline.engine.profile
        self.pipeline = pipeline
        self.acquisition = Acquisition(source, notify, partial(check_fit, profile), profile.rate)
        self.finished = threading.Event()
        self.error: BaseException | None = None
        self.delay = 0.0
        """Seconds from the newest sample's time to its decision."""
        self._notify, self._seconds = notify, seconds
        self._hop_seconds = profile._fitted.settings.hop_seconds
        self._outlets = None if outlet is None else Outlets(outlet, profile.gestures, 1 / self._hop_seconds)
        if self._outlets:
            pipeline.publish = self._outlets.publish
        self._requests: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._stop_asked_at: float | None = None
        self._flowing = False
        """Whether decisions are coming, so that no heartbeat is needed."""
        self._thread = threading.Thread(target=self._run, name="myofuse-recognition", daemon=True)

    def start(self) -> None:
        self._thread.start()
        self.acquisition.start()

    def submit(self, request: Callable[[], None]) -> None:
        """Have the recognition thread call `request` between two hops."""
        self._requests.put(request)

    def request_stop(self) -> None:
        """Safe in a signal handler."""
        self._stop_asked_at = self._stop_asked_at or time.monotonic()

    @property
    def is_stuck(self) -> bool:
        """Whether it should have finished by now."""
        return self._stop_asked_at is not None and time.monotonic() - self._stop_asked_at > 0.2

    def stop(self) -> bool:
        """Publish rest, stop the device and close the streams. False if a thread has not ended in time."""
        self.request_stop()
        self.acquisition.stop(timeout=0)
        self._thread.join(0.1)
        if self._outlets:
            self._outlets.close(without_evidence(0, State.NO_SIGNAL), self.acquisition.clock())
        return self.acquisition.stop(timeout=0.2) and not self._thread.is_alive()

    def _run(self) -> None:
        try:
            self._recognise()
            self.error = self.acquisition.error
        except BaseException as error:
            self.error = error
        finally:
            try:
                self.pipeline.beat(self.acquisition.clock())
            except Exception as error:  # a listener's, after rest has been published
                self.error = self.error or error
            self.finished.set()

    def _recognise(self) -> None:
        acquisition, clock = self.acquisition, self.acquisition.clock
        last_arrival = next_beat = clock()
        deadline = None
        while self._stop_asked_at is None:
            now = clock()
            due = last_arrival + acquisition.flow.silence_limit if self._flowing else next_beat
            batch = acquisition.read(min(max(due - now, 0.0), 0.05))
            now = clock()
            if batch:
                if batch.note == END:
                    return
                if len(batch.samples):
                    last_arrival = now
                    if deadline is None and self._seconds is not None:
                        deadline = now + self._seconds
                self._take(batch)
            elif self._flowing and now - last_arrival >= acquisition.flow.silence_limit:
                self.pipeline.apply(RESTART)
            while not self._requests.empty():
                self._requests.get()()
            self._flowing &= self.pipeline.engine.is_primed
            if not self._flowing and now >= next_beat:
                self.pipeline.beat(now - acquisition.flow.packet_seconds)
                next_beat = max(next_beat, now - self._hop_seconds / 2) + self._hop_seconds
            if deadline and now >= deadline:
                return

    def _take(self, batch: Batch) -> None:
        ring, engine = self.acquisition.ring, self.pipeline.engine
        assert ring is not None
        if batch.note:
            self.pipeline.apply(batch.note)
        waited = (len(batch.samples) + ring.backlog) / engine.profile.rate
        # A source that was briefly late also delivers much at once, so allow for one such silence more.
        if batch.overrun or waited > self.acquisition.flow.silence_limit + 0.05:
            ring.skip()
            self.acquisition.n_lost += len(batch.samples)
            if self._flowing:
                self._notify("Recognition fell behind, and skipped to the present.")
            self.pipeline.apply(RESTART)
        elif self.pipeline.feed(batch.samples, batch.stamps):
            self._flowing = True
            self.delay = self.acquisition.clock() - batch.stamps[-1]
        ring.align(engine.hop, engine.n_pending)
