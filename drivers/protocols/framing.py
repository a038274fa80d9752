"""Find fixed-size, counted frames in a byte stream that may start anywhere and lose anything."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..source import Array


@dataclass(frozen=True)
class FrameFormat:
    """Both functions take frames x bytes."""

    size: int
    is_valid: Callable[[Array], Array]
    counter: Callable[[Array], Array]
    modulus: int = 256
    largest_step: int = 8
    """A longer jump of the counter is believed only after locking on again."""
    frames_to_lock: int = 3
    """Markers and checksums also match by chance, but not in a run with a fitting counter."""


class FrameReader:
    def __init__(self, form: FrameFormat) -> None:
        self._form = form
        self._unread = b""
        self._locked = False
        self._last_count: int | None = None
        self._n_skipped = 0

    def _steps(self, counts: Array, previous: Array) -> Array:
        return (counts.astype(np.int64) - previous - 1) % self._form.modulus + 1

    def _lock(self, data: Array) -> int:
        """The offset of the first run of frames; if there is none, of the bytes that could yet begin one."""
        form = self._form
        n_offsets = len(data) - form.size * form.frames_to_lock + 1
        if n_offsets <= 0:
            return 0
        candidates = sliding_window_view(data, form.size)
        at = np.arange(n_offsets) + form.size * np.arange(form.frames_to_lock)[:, None]
        counts = form.counter(candidates)[at]
        in_step = self._steps(counts[1:], counts[:-1]) <= form.largest_step
        runs = np.flatnonzero(form.is_valid(candidates)[at].all(axis=0) & in_step.all(axis=0))
        self._locked = len(runs) > 0
        return int(runs[0]) if self._locked else n_offsets

    def feed(self, new: bytes) -> tuple[Array, int]:
        """The frames that `new` completes (frames x bytes), and how many were lost."""
        form = self._form
        data = np.frombuffer(self._unread + new, dtype=np.uint8)
        found, n_lost = [np.empty((0, form.size), dtype=np.uint8)], 0
        while len(data) >= form.size:
            if fresh_lock := not self._locked:
                skipped = self._lock(data)
                data, self._n_skipped = data[skipped:], self._n_skipped + skipped
                if not self._locked:
                    break
            frames = data[: len(data) // form.size * form.size].reshape(-1, form.size)
            counts = form.counter(frames).astype(np.int64)
            if self._last_count is None:
                self._last_count, self._n_skipped = int(counts[0]) - 1, 0
            steps = self._steps(counts, np.concatenate(([self._last_count], counts[:-1])))
            good = form.is_valid(frames) & (steps <= form.largest_step)
            good[0] |= fresh_lock
            self._locked = bool(good.all())
            n_good = len(frames) if self._locked else int(good.argmin())
            if n_good:
                # The counter cannot tell of whole turns, but the bytes that were skipped can.
                turns = self._n_skipped // (form.size * form.modulus)
                n_lost += int(steps[:n_good].sum()) - n_good + turns * form.modulus
                self._last_count, self._n_skipped = int(counts[n_good - 1]), 0
                found.append(frames[:n_good])
            data = data[n_good * form.size :]
        self._unread = data.tobytes()
        return np.concatenate(found), n_lost
