"""The amplitude and spectrum views of one window (channels x samples, scaled to an amplitude near 1).

Amplitudes and powers are logarithms, so a change of effort is a shift.
"""

import numpy as np

from .kernel import Array, kernel

N_AMPLITUDES = 9
POWER_FLOOR = 1e-6
"""Keeps the logarithm of silence finite."""


@kernel
def log_amplitudes(window: Array, out: Array) -> None:
    """Per channel, for the signal and its first two differences: log mean absolute value, log RMS, asymmetry.

    Asymmetry is mean(x |x|) / mean(x^2). It follows the shape of the potentials, which no spectrum shows.
    """
    values = np.empty(window.shape[1])
    position = 0
    for channel in range(len(window)):
        for i in range(len(values)):
            values[i] = window[channel, i]
        for order in range(3):
            n = len(values) - order
            absolute = square = signed = 0.0
            for i in range(n):
                absolute += abs(values[i])
                square += values[i] * values[i]
                signed += values[i] * abs(values[i])
            for i in range(n - 1):
                values[i] = values[i + 1] - values[i]
            power = square / n + POWER_FLOOR
            out[position] = 0.5 * np.log((absolute / n) ** 2 + POWER_FLOOR)
            out[position + 1] = 0.5 * np.log(power)
            out[position + 2] = signed / n / power
            position += 3


def fft_twiddles(n_samples: int) -> Array:
    """Cosines and sines for the shortest power-of-two FFT that holds `n_samples`."""
    size = 1 << (n_samples - 1).bit_length()
    angles = -2 * np.pi * np.arange(size // 2) / size
    return np.array([np.cos(angles), np.sin(angles)])


@kernel
def _fft(signal: Array, width: int, twiddles: Array) -> Array:
    """Stockham FFT of `width` interleaved signals (real and imaginary rows); overwrites `signal`."""
    source, target = signal, np.empty_like(signal)
    half, stride, twiddle_step = twiddles.shape[1], width, 1
    while half >= 1:
        for p in range(half):
            cos, sin = twiddles[0, p * twiddle_step], twiddles[1, p * twiddle_step]
            # Unsigned indices spare numba its test for negative ones, which would prevent SIMD.
            a, b = np.uint64(stride * p), np.uint64(stride * (p + half))
            even, odd = np.uint64(stride * 2 * p), np.uint64(stride * (2 * p + 1))
            for q in range(np.uint64(stride)):
                a_real, a_imag = source[0, a + q], source[1, a + q]
                b_real, b_imag = source[0, b + q], source[1, b + q]
                target[0, even + q] = a_real + b_real
                target[1, even + q] = a_imag + b_imag
                target[0, odd + q] = (a_real - b_real) * cos - (a_imag - b_imag) * sin
                target[1, odd + q] = (a_real - b_real) * sin + (a_imag - b_imag) * cos
        source, target = target, source
        half, stride, twiddle_step = half // 2, stride * 2, twiddle_step * 2
    return source


@kernel
def log_band_powers(window: Array, taper: Array, twiddles: Array, edges: Array, out: Array) -> None:
    """Per channel, half the log of the tapered periodogram summed between FFT bins `edges`."""
    n_channels, n_samples = window.shape
    size, n_bands = 2 * twiddles.shape[1], len(edges) - 1
    # Two real channels share one complex transform.
    n_pairs = (n_channels + 1) // 2
    packed = np.zeros((2, size * n_pairs))
    for channel in range(n_channels):
        for i in range(n_samples):
            packed[channel % 2, i * n_pairs + channel // 2] = window[channel, i] * taper[i]
    spectrum = _fft(packed, n_pairs, twiddles)
    for channel in range(n_channels):
        sign = 1.0 - 2.0 * (channel % 2)
        for band in range(n_bands):
            power = 0.0
            for k in range(edges[band], edges[band + 1]):
                up, down = k * n_pairs + channel // 2, (size - k) * n_pairs + channel // 2
                power += (spectrum[0, up] + sign * spectrum[0, down]) ** 2
                power += (spectrum[1, up] - sign * spectrum[1, down]) ** 2
            out[channel * n_bands + band] = 0.5 * np.log(power / (4 * size * n_samples) + POWER_FLOOR)
