"""Listen to a device before trusting it: discard its backlog, and measure what it really delivers."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np

from ..drivers.source import Array, Chunk, Source, SourceError
from .timing import Flow, measure_flow

RATE_TOLERANCE = 0.1
"""Of a measured rate against the stated one."""
SHORTEST_SECONDS, LONGEST_SECONDS = 0.3, 2.5
LARGEST_PACKET_SECONDS = 0.6
OLDEST_STAMP_SECONDS = 0.25


@dataclass(frozen=True)
class Settled:
    flow: Flow
    last_time: float
    """When the last discarded sample was taken."""
    stamps_usable: bool
    """Whether the sender's stamps are on our clock."""
    stamps_exact: bool
    """Whether they are evenly spaced, too, so that any jump in them is a gap."""
    samples: Array
    """The last of what was discarded."""


class WrongRate(SourceError):
    def __init__(self, measured: float, stated: float) -> None:
        super().__init__(f"The source delivers {measured:.0f} samples a second, not {stated:g}.")
        self.measured, self.stated = measured, stated


def _conclude(flow: Flow, heard: deque[tuple[float, int, Chunk]]) -> Settled:
    times, counts = np.array([entry[:2] for entry in heard]).T
    stamps = [chunk.stamps for *_, chunk in heard if chunk.stamps is not None]
    usable = exact = False
    if stamps:
        ends = np.array([chunk_stamps[-1] for chunk_stamps in stamps])
        usable = -0.05 < np.min(times - ends) < OLDEST_STAMP_SECONDS
        steps = np.diff(np.concatenate(stamps))
        exact = usable and np.ptp(steps) < 2e-5 and abs(steps.mean() * flow.rate - 1) < RATE_TOLERANCE
        times = ends if usable else times
    last_time = float(np.min(times + (counts[-1] - counts) / flow.rate))
    return Settled(flow, last_time, bool(usable), bool(exact), np.vstack([chunk.samples for *_, chunk in heard]))


def settle(
    source: Source, stated_rate: float | None, patience: float, cancel: Event, clock: Callable[[], float]
) -> Settled:
    """Read until the flow is steady at `stated_rate`. Raises `SourceError` if it is not, or stays silent."""
    heard: deque[tuple[float, int, Chunk]] = deque()
    count = 0
    began = last_arrival = next_look = clock()
    while not cancel.is_set():
        chunk = source.read(1, 0.025)
        now = clock()
        if len(chunk.samples) == 0:
            if now - last_arrival > patience:
                raise SourceError("The source is connected but sends no samples. Check its power and its program.")
            continue
        if count == 0:
            began = now
        count, last_arrival = count + len(chunk.samples), now
        heard.append((now, count, chunk))
        while now - heard[0][0] > LONGEST_SECONDS and len(heard) > 8:
            heard.popleft()
        if now - began < SHORTEST_SECONDS or now < next_look:
            continue
        next_look = now + 0.1
        flow = measure_flow(*np.array([entry[:2] for entry in heard]).T)
        if flow is None:
            continue
        overdue = now - began > LONGEST_SECONDS
        fits = abs(flow.rate / stated_rate - 1) < RATE_TOLERANCE if stated_rate else overdue
        if fits and flow.packet_seconds < LARGEST_PACKET_SECONDS:
            return _conclude(flow, heard)
        if overdue and stated_rate and not fits:
            raise WrongRate(flow.rate, stated_rate)
        if overdue:
            raise SourceError(
                f"The source sends a packet only every {flow.packet_seconds:.1f} s, too late to move a hand safely. "
                + source.burst_advice
            )
    raise SourceError("Stopped while connecting.")
