"""Follow a signal: its traces, its spectrum, each channel's health, and whether each has heard a muscle."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ....drivers.source import Array
from ...shown.flow_screen import Finding, Scope
from .effort_meter import EffortMeter
from .findings import FLAT, HUM, NOISY, check_signal

SHOWN_SECONDS, N_BINS = 4.0, 200
REMEMBERED_SECONDS = 6
"""The quietest of so many counts as rest."""
MUSCLE_CONTRAST = 2.0


class SignalWatch:
    def __init__(self, n_channels: int, rate: float, columns: Sequence[int] = ()) -> None:
        self._rate, self._columns = rate, columns
        self._bin = max(round(SHOWN_SECONDS * rate / N_BINS), 1)
        self._shown, self._n_seen = np.empty((0, n_channels)), 0
        self._unchecked: list[Array] = []
        self._seconds: deque[tuple[Array, list[Finding]]] = deque(maxlen=REMEMBERED_SECONDS)
        self._resting = self._shown
        self._spectrum = np.empty((n_channels, 0))
        self.findings: list[Finding] = []
        self.meter: EffortMeter | None = None
        self.heard = np.zeros(n_channels, dtype=bool)

    def feed(self, samples: Array) -> bool:
        """True if another second has been judged."""
        self._shown, self._n_seen = np.vstack([self._shown, samples]), self._n_seen + len(samples)
        self._shown = self._shown[-(N_BINS + 1) * self._bin :]
        self._unchecked.append(samples)
        if sum(map(len, self._unchecked)) < self._rate:
            return False
        second, self._unchecked = np.vstack(self._unchecked), []
        self._judge(second)
        second = np.nan_to_num(second[-round(self._rate) :], posinf=0, neginf=0)
        power = np.abs(np.fft.rfft((second - second.mean(axis=0)).T * np.hanning(len(second)))) ** 2
        power = np.array([np.convolve(own, np.ones(5), "same") for own in power])
        self._spectrum = power if not self._spectrum.size else 0.6 * power + 0.4 * self._spectrum
        return True

    def _judge(self, second: Array) -> None:
        found = check_signal(second, self._rate, self._columns)
        is_envelope = False
        if self.meter:
            is_loud = np.quantile(self.meter.contrast(second), 0.6, axis=0) > MUSCLE_CONTRAST  # longer than a knock
            is_envelope = self.meter.is_envelope
            is_woken = [old == FLAT != new and not is_envelope for old, new in zip(self.findings, found, strict=True)]
            if any(is_woken):  # a lead was plugged in, so what came before is no rest
                self._seconds.clear()
            else:
                is_sound = np.array([finding in (Finding(), NOISY) for finding in found])
                self.heard = (self.heard | (is_loud & is_sound)) & [own != HUM for own in found]
        self._seconds.append((second, found))
        # A squeeze is loud too, but not for so long.
        self.findings = [
            Finding()
            if (own == NOISY and any(earlier[channel] != NOISY for _, earlier in self._seconds))
            or (own == FLAT and is_envelope and self.heard[channel])
            else own
            for channel, own in enumerate(found)
        ]
        resting = min((samples for samples, _ in self._seconds), key=lambda x: np.nan_to_num(x).std(axis=0).sum())
        if resting is not self._resting:
            self._resting, self.meter = resting, EffortMeter(resting, self._rate)
            if is_envelope:
                self.meter.contrast(max((samples for samples, _ in self._seconds), key=np.nansum))

    def scope(self) -> Scope:
        whole = self._shown[: len(self._shown) - self._n_seen % self._bin]
        whole = np.nan_to_num(whole[len(whole) % self._bin :][-N_BINS * self._bin :], posinf=0, neginf=0)
        bins = whole.reshape(-1, self._bin, whole.shape[1])
        traces = np.stack([bins.min(axis=1), bins.max(axis=1)], axis=1).reshape(-1, whole.shape[1]).T
        if traces.size:
            traces = traces - (traces.max(axis=1, keepdims=True) + traces.min(axis=1, keepdims=True)) / 2
            # One scale for all, so that they can be compared; but rest must look quiet, and a fault must not set it.
            sizes, quiet = traces.max(axis=1), np.median(self._resting.std(axis=0)) if len(self._resting) else 0.0
            sound = [not finding.problem for finding in self.findings] or slice(None)
            traces = np.clip(traces / (max(sizes[sound].max(initial=0), 12 * np.nan_to_num(quiet)) or 1), -1, 1)
        decibels = 10 * np.log10(self._spectrum / (self._spectrum.max(initial=0) or 1) + 1e-6)
        return Scope(traces, 2 * N_BINS, decibels, self._rate / 2, self.heard.tolist())
