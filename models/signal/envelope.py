"""Tell a sensor's envelope or rectified output from raw EMG."""

import numpy as np

from ...dsp.filters import LARGEST_SAMPLE
from ...dsp.kernel import Array

ENVELOPE_ADVICE = (
    "The signal looks like an envelope (rectified or smoothed), and gestures need raw EMG. "
    "Use the sensor's RAW output, and send it unprocessed."
)


def looks_like_envelope(samples: Array, rate: float) -> bool:
    """Whether every live channel rises from near zero, never dips below it, and is smooth or one-sided."""
    samples = samples[(np.abs(samples) < LARGEST_SAMPLE).all(axis=1)]
    if len(samples) < 0.2 * rate or not (live := np.ptp(samples, axis=0) > 0).any():
        return False
    samples = samples[:, live]
    low, middle, high = np.quantile(samples, [0, 0.5, 1], axis=0)
    # Raw EMG on a converter is positive too, but it swings about a large offset.
    from_zero = (low > -0.1 * high) & (high - low > 0.2 * middle)
    lag = max(1, round(rate / 500))
    smooth = (samples[lag:] - samples[:-lag]).var(axis=0) < 0.05 * samples.var(axis=0)  # below about 18 Hz
    one_sided = (high - middle > 2.5 * (middle - low)) & (low < 0.2 * middle + 0.01 * high)
    return bool((from_zero & (smooth | one_sided)).all())
