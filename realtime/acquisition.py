"""The thread that keeps a source connected and moves its samples into the ring buffer."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..drivers.lsl_scope import stamp_clock
from ..drivers.source import Array, Chunk, Source, SourceEnded, SourceError, SourceInfo, tidy_rate
from .advice import rate_remedy, warnings_about
from .ring import GAP, RESTART, Batch, RingBuffer
from .settling import RATE_TOLERANCE, Settled, WrongRate, settle
from .streams import AHEAD_SECONDS
from .timing import Flow, SampleClock

RING_SECONDS = 4.0
STEP_SECONDS = 0.02
"""What is read at a time, for a reader that has no hop of its own."""
READ_SECONDS, WAKE_SECONDS = 0.025, 0.0005
FIRST_PATIENCE, LATER_PATIENCE = 10.0, 1.5
"""Seconds of silence after which a connection is given up, or made anew."""
RETRY_SECONDS = 0.2
BRIDGED_SECONDS = 0.01
"""A loss this short is within the noise of a 200 ms window, and is only counted."""
RATE_CHECK_SECONDS = 3.0
END = "end"
"""The last note: the source has ended, or failed for good."""


class Acquisition:
    def __init__(
        self,
        source: Source,
        notify: Callable[[str], None],
        check: Callable[[int, float], None],
        expected_rate: float | None = None,
    ) -> None:
        """`check` is given the channels and the rate, and raises ValueError to refuse them.

        `notify` gets warnings, and must not block.
        """
        self.source, self._notify, self._check, self._expected_rate = source, notify, check, expected_rate
        self.clock = stamp_clock()
        self._has_profile = expected_rate is not None
        self.info: SourceInfo | None = None
        self.ring: RingBuffer | None = None
        self.flow = Flow(expected_rate or 0.0, 0.0)
        self.n_lost = 0
        self.problem = "connecting"
        """Why no samples are coming, or ""."""
        self.error: BaseException | None = None
        """What ended the thread. Only a first connection fails for good; later ones are retried."""
        self.on_arrival: Callable[[], None] = lambda: None
        """Called in this thread when there is something to read."""
        self._cancel, self._decided = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="myofuse-acquisition", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self, timeout: float = 1.0) -> bool:
        """False if the source has not let go within `timeout`."""
        self._cancel.set()
        if self._thread.is_alive():
            self._thread.join(timeout)
        return not self._thread.is_alive()

    def read(self, timeout: float) -> Batch | None:
        if self.ring is None:
            self._decided.wait(timeout)
            if self.ring is None:
                return Batch(np.empty((0, 0)), np.empty(0), END) if self._decided.is_set() else None
        batch = self.ring.read(timeout)
        if batch and batch.overrun:
            self.n_lost += batch.overrun
        return batch

    def _run(self) -> None:
        try:
            while not self._cancel.is_set():
                self._connect_once()
                self._cancel.wait(RETRY_SECONDS)
        except SourceEnded:
            self.problem = "the recording has ended"
        except BaseException as error:
            if not self._cancel.is_set():
                self.error = error
        finally:
            if self.ring:
                self.ring.note(END)
            self._decided.set()
            self.on_arrival()

    def _connect_once(self) -> None:
        try:
            info = self.source.start(self._cancel)
            if rate := info.rate or self._expected_rate:
                self._check(info.n_channels, rate)
            while not self._cancel.is_set():
                self._lose(self._pump(self._settle(info)))
        except (SourceError, ValueError) as error:
            if self.ring is None or not self.source.is_device:
                raise
            self._lose(str(error))
        finally:
            self.source.stop()

    def _lose(self, problem: str) -> None:
        if self.ring and not self._cancel.is_set():
            self.ring.note(RESTART)
            if problem != self.problem:
                self._notify(f"Signal lost: {problem.rstrip('.')}. Commanding rest, and reconnecting.")
            self.problem = problem
            self.on_arrival()

    def _settle(self, info: SourceInfo) -> Settled:
        rate = info.rate or self._expected_rate
        if self.source.is_device:
            patience = LATER_PATIENCE if self.ring else FIRST_PATIENCE
            try:
                settled = settle(self.source, rate, patience, self._cancel, self.clock)
            except WrongRate as error:
                raise SourceError(f"{error} {rate_remedy(error, info, self.source, self._has_profile)}") from None
        else:
            settled = Settled(Flow(rate or 0.0, 0.0), self.clock(), False, False, np.empty((0, info.n_channels)))
        self.flow = settled.flow
        if self.info is None:
            rate = self._expected_rate = rate or tidy_rate(settled.flow.rate)
            self._check(info.n_channels, rate)
            self.info = replace(info, rate=rate)
            self._report(info, settled)
            self.ring = RingBuffer(round(RING_SECONDS * rate), info.n_channels)
            self.ring.align(max(1, round(STEP_SECONDS * rate)), 0)
            self._decided.set()
        elif info.n_channels != self.info.n_channels:
            raise SourceError(f"The source now has {info.n_channels} channels, not {self.info.n_channels}.")
        else:
            self._notify("The signal is back.")
        self.problem = ""
        return settled

    def _report(self, info: SourceInfo, settled: Settled) -> None:
        measured = f": {info.n_channels} channels, measured {settled.flow.rate:.0f} Hz" * self.source.is_device
        self._notify(f"Source: {info.description}{measured}")
        for warning in warnings_about(settled, info, self.source):
            self._notify(f"Warning: {warning}")

    def _pump(self, settled: Settled) -> str:
        """Fill the ring until the flow stops, or its timing can no longer be trusted. Returns which."""
        ring, flow, rate = self.ring, settled.flow, self._expected_rate
        assert ring is not None
        assert rate is not None
        # Over a short look, the stated rate is a better guess than a measurement close to it.
        sample_clock = SampleClock(rate if abs(flow.rate / rate - 1) < 0.02 else flow.rate, settled.last_time)
        last_arrival = counted_since = self.clock()
        last_stamp, n_counted, n_lost = None, 0, 0
        newest = settled.last_time
        usual_delay = max(0.0, last_arrival - settled.last_time)
        while not self._cancel.is_set():
            wanted = ring.wanted()
            # Waking for each small packet costs more than recognition, so sleep until the hop is nearly whole.
            early = min(newest + wanted / flow.rate - WAKE_SECONDS, last_arrival + READ_SECONDS) - self.clock()
            if self.source.is_device and early > 2 * flow.packet_seconds:
                time.sleep(early)
            chunk = self.source.read(wanted, READ_SECONDS)
            now = self.clock()
            if chunk.note:
                ring.note(chunk.note)
            if self.source.is_device and now - last_arrival > flow.silence_limit:
                return "no samples are coming"
            n_lost += chunk.lost
            if len(chunk.samples) == 0:
                continue
            stamps = self._stamp(chunk, n_lost, now, settled, sample_clock)
            if self.source.is_device and now - stamps[-1] > usual_delay + flow.silence_limit + 0.05:
                return "the samples come late"
            claimed = chunk.stamps[-1] if settled.stamps_usable and chunk.stamps is not None else now
            if self.source.is_device and max(stamps[-1], claimed) > now + AHEAD_SECONDS:
                return "the sender's clock has jumped ahead"
            if settled.stamps_usable and chunk.stamps is not None:
                n_lost += _missing(
                    chunk.stamps, last_stamp, rate, 1.5 / rate if settled.stamps_exact else flow.silence_limit
                )
                last_stamp = chunk.stamps[-1]
            self.n_lost += n_lost
            if n_lost > BRIDGED_SECONDS * rate:
                ring.note(GAP)  # and drop the chunk, since the gap may lie anywhere in it
            else:
                ring.write(chunk.samples, stamps)
            self.on_arrival()
            newest, last_arrival, n_counted, n_lost = stamps.item(-1), now, n_counted + len(chunk.samples), 0

            if (elapsed := now - counted_since) > RATE_CHECK_SECONDS:
                self.flow = replace(flow, rate=n_counted / elapsed)
                allowed = RATE_TOLERANCE + flow.silence_limit / elapsed
                if self.source.is_device and abs(self.flow.rate / rate - 1) > allowed:
                    return "the rate has changed"
                counted_since, n_counted = now, 0
        return "stopped"

    @staticmethod
    def _stamp(chunk: Chunk, n_lost: int, now: float, settled: Settled, sample_clock: SampleClock) -> Array:
        if chunk.stamps is not None and settled.stamps_exact:
            return chunk.stamps
        observed = chunk.stamps[-1] if chunk.stamps is not None and settled.stamps_usable else now
        return sample_clock.stamp(n_lost + len(chunk.samples), observed)[n_lost:]


def _missing(stamps: Array, previous: float | None, rate: float, longest_step: float) -> int:
    """How many samples the jumps in a sender's stamps stand for."""
    span = stamps[-1] - (stamps[0] - 1 / rate if previous is None else previous)
    excess = span - len(stamps) / rate
    # A sender's true rate may differ from the stated one, so a long chunk gets more slack.
    return round(excess * rate) if excess + 1 / rate > longest_step + RATE_TOLERANCE * len(stamps) / rate else 0
