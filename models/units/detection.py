"""Find motor-unit potentials in one channel, align them, and describe their shapes."""

from dataclasses import dataclass

import numpy as np
import pywt
from scipy import ndimage, signal, stats

from ...dsp.kernel import Array
from ..methods.views import mean_power_frequency

N_POINTS, N_CYCLES = 128, 3.0
"""A potential spans so many cycles of the signal's mean frequency. Its slope then lies in wavelet levels 4 to 6."""
DETECTION_SPREADS = 4.0
LEAST_KURTOSIS, MOST_COVERED = 8.0, 0.8
"""Noise, and an interference pattern of many potentials, have a kurtosis near 3."""


@dataclass(frozen=True, eq=False)
class Potentials:
    times: Array
    """In seconds, of the centre of each one's energy."""
    waveforms: Array
    """Potentials x N_POINTS, over `duration`."""
    slopes: Array
    """The same, of the first derivative."""
    duration: float
    kurtosis: float
    covered: float
    """The potentials' summed duration over the recording's."""

    @property
    def wavelets(self) -> Array:
        """Daubechies-4 details of the slopes, levels 4 to 6."""
        details, approximation = [], self.slopes
        for _ in range(6):
            approximation, detail = pywt.dwt(approximation, "db4", "periodization")
            details.append(detail)
        return np.hstack(details[3:])

    @property
    def isolated(self) -> Array:
        gaps = np.diff(self.times, prepend=-np.inf, append=np.inf)
        return np.minimum(gaps[:-1], gaps[1:]) > self.duration

    @property
    def is_too_dense(self) -> bool:
        return self.kurtosis < LEAST_KURTOSIS or self.covered > MOST_COVERED


def detect(samples: Array, rate: float, spreads: float = DETECTION_SPREADS) -> Potentials:
    """Bursts in which the low-pass derivative passes `spreads` robust deviations."""
    clean = np.asarray(signal.sosfiltfilt(signal.butter(2, 20, "highpass", fs=rate, output="sos"), samples))
    smoothing = max(0.5, rate / float(mean_power_frequency(clean, rate) + 1e-9) / 25)
    slope = ndimage.gaussian_filter1d(clean, smoothing, order=1)
    noise = float(stats.median_abs_deviation(slope, scale="normal"))  # pyright: ignore[reportArgumentType]
    # Of the potentials alone: the noise between them would make them seem shorter.
    loud = ndimage.maximum_filter1d(np.abs(slope), round(12 * smoothing)) > spreads * noise
    span = N_CYCLES * rate / max(float(mean_power_frequency(clean * loud if loud.any() else clean, rate)), 20.0)

    # The smoothed energy has one peak per potential, however many phases that has.
    energy = ndimage.gaussian_filter1d(slope**2, span / 10)
    peaks = signal.find_peaks(energy, distance=max(1, round(span / 4)))[0]
    steep = ndimage.maximum_filter1d(np.abs(slope), max(1, round(span / 4)))[peaks] > spreads * noise
    peaks = peaks[steep & (energy[peaks] > (spreads * noise) ** 2 / 4) & (peaks > span) & (peaks < len(slope) - span)]
    before, top, after = energy[peaks - 1], energy[peaks], energy[peaks + 1]
    centres = peaks + (before - after) / (2 * (before + after - 2 * top) - 1e-300)  # the parabola's vertex
    places = (centres[:, None] + np.linspace(-span / 2, span / 2, N_POINTS))[None]
    waveforms, slopes = (ndimage.map_coordinates(values, places) for values in (clean, slope))
    kurtosis = float(np.mean(slope**4) / (np.mean(slope**2) ** 2 + 1e-300))
    return Potentials(centres / rate, waveforms, slopes, span / rate, kurtosis, len(peaks) * span / len(slope))
