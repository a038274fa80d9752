"""Causal band-pass, decimation and mains notch, with state carried from hop to hop."""

import numpy as np

from .kernel import Array, kernel

RAW, BANDPASSED, CLEAN = range(3)
"""The three stages of which `filter_hop` keeps a window."""

LARGEST_SAMPLE = 1e30
"""A larger value is treated like infinity, so that no square or sum can overflow."""


@kernel
def _apply_sections(values: Array, sections: Array, state: Array) -> None:
    """Pass `values` (n x channels) through biquads in transposed direct form II, in place."""
    last = values.shape[1] - 1
    for section in range(len(sections)):
        b0, b1, b2 = sections[section, 0], sections[section, 1], sections[section, 2]
        a1, a2 = sections[section, 4], sections[section, 5]
        # Two channels at a time, since each must wait for its own last result. An odd last one is done twice.
        for one in range(0, last + 1, 2):
            p, q = np.uint64(one), np.uint64(min(one + 1, last))
            p1, p2, q1, q2 = state[section, 0, p], state[section, 1, p], state[section, 0, q], state[section, 1, q]
            for i in range(len(values)):
                x, y = values[i, p], values[i, q]
                u, v = b0 * x + p1, b0 * y + q1
                p1, p2 = b1 * x + p2 - a1 * u, b2 * x - a2 * u
                q1, q2 = b1 * y + q2 - a1 * v, b2 * y - a2 * v
                values[i, p], values[i, q] = u, v
            state[section, 0, p], state[section, 1, p], state[section, 0, q], state[section, 1, q] = p1, p2, q1, q2


@kernel
def _slide_in(values: Array, window: Array) -> None:
    """Drop the oldest samples of `window` (channels x length), and append `values` (n x channels)."""
    flat, step = window.reshape(-1), np.uint64(len(values))
    for i in range(np.uint64(len(flat)) - step):
        flat[i] = flat[i + step]
    for channel in range(len(window)):
        newest = window[channel, window.shape[1] - len(values) :]
        for i in range(len(values)):
            newest[i] = values[i, channel]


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
    values = np.zeros(samples.shape)
    finite = True
    for channel in range(samples.shape[1]):
        if gain[channel] != 0:
            zero, scale = offset[channel], gain[channel]
            for i in range(len(samples)):
                finite &= abs(samples[i, channel]) < LARGEST_SAMPLE
                values[i, channel] = (samples[i, channel] - zero) * scale
    if not finite:
        return False

    _slide_in(values[decimation - 1 :: decimation], windows[RAW])
    _apply_sections(values, bandpass, state)
    kept = values[decimation - 1 :: decimation].copy()
    _slide_in(kept, windows[BANDPASSED])
    _apply_sections(kept, notch, state[len(bandpass) :])
    _slide_in(kept, windows[CLEAN])

    # On a flat channel the state decays into denormal numbers, which are very slow.
    memory = state.reshape(-1)
    for i in range(len(memory)):
        if abs(memory[i]) < 1e-60:
            memory[i] = 0.0
    return True
