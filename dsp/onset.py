"""Onset detection by sliding-window integrated EMG, with hysteresis."""

from .kernel import Array, kernel


@kernel
def integrated_emg(window: Array, length: int, out: Array) -> None:
    """Per channel, the mean absolute value of the last `length` samples of `window`."""
    for channel in range(len(window)):
        recent = window[channel, window.shape[1] - length :]
        total = 0.0
        for i in range(length):
            total += abs(recent[i])
        out[channel] = total / length


@kernel
def detect_onset(levels: Array, rest_levels: Array, usable: Array, on: float, off: float, was_on: bool) -> bool:
    """The detector's new state. The thresholds are on the mean level of the usable channels, 1 at rest."""
    total, count = 0.0, 0
    for channel in range(len(levels)):
        if usable[channel]:
            total += levels[channel] / rest_levels[channel]
            count += 1
    return total / max(count, 1) > (off if was_on else on)
