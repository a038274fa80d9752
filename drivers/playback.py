"""Sources that make or replay their samples, at the pace of a device or as fast as asked."""

import time
from abc import abstractmethod
from threading import Event

from .source import Chunk, Source, SourceInfo

LONGEST_CATCH_UP = 0.08
"""After a longer stall playback resumes where it was, instead of rushing."""


class Playback(Source):
    is_device = False

    def __init__(self, description: str, n_channels: int, rate: float) -> None:
        self._info = SourceInfo(description, n_channels, rate)
        self.rate = rate
        self._played_until = 0.0

    @abstractmethod
    def take(self, count: int) -> Chunk:
        """At most `count` further samples, at once. Raises `SourceEnded` after the last."""

    def start(self, cancel: Event) -> SourceInfo:
        self._played_until = time.monotonic()
        return self._info

    def read(self, wanted: int, timeout: float) -> Chunk:
        now = time.monotonic()
        self._played_until = max(self._played_until, now - LONGEST_CATCH_UP)
        in_time = int((now + timeout - self._played_until) * self.rate)
        chunk = self.take(max(1, min(wanted, in_time)))
        self._played_until += len(chunk.samples) / self.rate
        time.sleep(max(0.0, self._played_until - time.monotonic()))
        return chunk

    def stop(self) -> None:
        """There is no device to stop."""
