"""Causal band-pass, decimation and mains notch, with state carried from hop to hop."""

import numpy as np

from .kernel import Array, kernel

RAW, BANDPASSED, CLEAN = range(3)
"""The three stages of which `filter_hop` keeps a window."""

LARGEST_SAMPLE = 1e30
"""A larger value is treated like infinity, so that no square or sum can overflow."""


@kernel
def _apply_sections(values: Array, sections: Array, state: Array, first: int) -> None:
    """Pass one sample of every channel through biquads in transposed direct form II."""
    for section in range(len(sections)):
        b0, b1, b2 = sections[section, 0], sections[section, 1], sections[section, 2]
        a1, a2 = sections[section, 4], sections[section, 5]
        row = first + section
        for channel in range(len(values)):
            value = values[channel]
            result = b0 * value + state[row, 0, channel]
            state[row, 0, channel] = b1 * value - a1 * result + state[row, 1, channel]
            state[row, 1, channel] = b2 * value - a2 * result
            values[channel] = result


@kernel
def filter_hop(
    samples: Array,
    offset: Array,
    gain: Array,
    bandpass: Array,
    notch: Array,
    decimation: int,
    state: Array,
    windows: Array,
) -> bool:
    """Filter `samples` (n x channels) and slide them into `windows` (stage x channels x length).

    `bandpass` and `notch` are SciPy second-order sections, the notch at the decimated rate, and
    `state` is (all sections x 2 x channels). A channel whose gain is 0 is ignored. If any other holds a
    value that is not finite, nothing is touched and the result is False.
    """
    n_samples, n_channels = samples.shape
    for i in range(n_samples):
        for channel in range(n_channels):
            if gain[channel] != 0 and not abs(samples[i, channel]) < LARGEST_SAMPLE:
                return False

    n_new = n_samples // decimation
    n_kept = windows.shape[2] - n_new
    flat = windows.reshape(-1)
    older, newer = flat[: len(flat) - n_new], flat[n_new:]
    for i in range(len(older)):
        older[i] = newer[i]

    values = np.zeros(n_channels)
    for position in range(n_kept, n_kept + n_new):
        for step in range(decimation):
            i = (position - n_kept) * decimation + step
            for channel in range(n_channels):
                scaled = (samples[i, channel] - offset[channel]) * gain[channel]
                values[channel] = scaled if gain[channel] != 0 else 0.0
                windows[RAW, channel, position] = values[channel]
            _apply_sections(values, bandpass, state, 0)
        for channel in range(n_channels):
            windows[BANDPASSED, channel, position] = values[channel]
        _apply_sections(values, notch, state, len(bandpass))
        for channel in range(n_channels):
            windows[CLEAN, channel, position] = values[channel]

    # On a flat channel the state decays into denormal numbers, which are very slow.
    memory = state.reshape(-1)
    for i in range(len(memory)):
        if abs(memory[i]) < 1e-60:
            memory[i] = 0.0
    return True
