"""The three feature views of one window (channels x samples, scaled to an amplitude near 1).

Each writes into `out`, and each is a logarithm, so a change of effort is a shift.
"""

import numpy as np

from .kernel import Array, kernel

N_AMPLITUDES = 6
POWER_FLOOR = 1e-6
"""Keeps the logarithm of silence finite."""
COVARIANCE_FLOOR = 1e-3
"""Added to the diagonal: lagged copies of a band-limited signal are nearly dependent."""


@kernel
def log_amplitudes(window: Array, out: Array) -> None:
    """Per channel, log mean absolute value and log RMS of the signal and its first two differences."""
    n = window.shape[1] - 2
    for channel in range(len(window)):
        now, before, earlier = window[channel, 2:], window[channel, 1:], window[channel]
        abs0 = abs1 = abs2 = square0 = square1 = square2 = 0.0
        for i in range(n):
            value = now[i]
            slope = value - before[i]
            bend = slope - (before[i] - earlier[i])
            abs0 += abs(value)
            abs1 += abs(slope)
            abs2 += abs(bend)
            square0 += value * value
            square1 += slope * slope
            square2 += bend * bend
        powers = ((abs0 / n) ** 2, (abs1 / n) ** 2, (abs2 / n) ** 2, square0 / n, square1 / n, square2 / n)
        for k in range(N_AMPLITUDES):
            out[channel * N_AMPLITUDES + k] = 0.5 * np.log(powers[k] + POWER_FLOOR)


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


@kernel
def lagged_covariance(window: Array, n_copies: int, usable: Array) -> Array:
    """Covariance of the channels and their lagged copies; row = channel * n_copies + lag.

    A channel that is not `usable` gets unit variance and no correlation, which leaves the
    logarithm of the others as it would be without it.
    """
    size, n = len(window) * n_copies, window.shape[1] - n_copies + 1
    covariance = np.zeros((size, size))
    for row in range(size):
        if not usable[row // n_copies]:
            covariance[row, row] = 1.0
            continue
        first = window[row // n_copies, row % n_copies :]
        for column in range(row + 1):
            if usable[column // n_copies]:
                second = window[column // n_copies, column % n_copies :]
                total = 0.0
                for i in range(n):
                    total += first[i] * second[i]
                covariance[row, column] = covariance[column, row] = total / n
        covariance[row, row] += COVARIANCE_FLOOR
    return covariance


@kernel
def tangent_vector(covariance: Array, out: Array) -> None:
    """Upper triangle of the matrix logarithm, off-diagonal terms times sqrt(2).

    This is the tangent space at the identity (Barachant et al. 2012). Channels are already scaled to
    their calibrated amplitude, and unlike a full reference matrix that scaling keeps them apart.
    """
    values, vectors = np.linalg.eigh(covariance)
    size, position = len(values), 0
    for k in range(size):
        values[k] = np.log(max(values[k], COVARIANCE_FLOOR))
    for row in range(size):
        for column in range(row, size):
            total = 0.0
            for k in range(size):
                total += vectors[row, k] * values[k] * vectors[column, k]
            out[position] = total if row == column else total * np.sqrt(2.0)
            position += 1
