"""Tell a sensor's envelope or rectified output from raw EMG: in a calibration, and as a stream begins."""

from collections.abc import Sequence

import numpy as np

from ...dsp import envelope
from ...dsp.filters import LARGEST_SAMPLE, RAW
from ...dsp.kernel import Array
from ..errors import ProfileError
from ..names import REST
from ..trial import Trial
from .front_end import FrontEnd

LAG_SECONDS = 0.004
"""Raw EMG has changed altogether after so long, and an envelope hardly at all."""
REFUSAL_SECONDS, PROOF_SECONDS = 0.3, 0.5
"""So long a look of the wrong kind refuses a stream; so long a command without one proves it right."""


def _lag(rate: float) -> int:
    return max(1, round(LAG_SECONDS * rate))


def is_smooth(values: Array, rate: float) -> bool:
    """Whether one channel is flat, or changes too slowly for EMG and for hum."""
    return bool((values[_lag(rate) :] - values[: -_lag(rate)]).std() <= 0.3 * values.std())


def holds_envelopes(trials: Sequence[Trial], rate: float) -> bool:
    """Whether gestures lift the signal's mean from near zero, where in raw EMG they only widen its swing."""
    lag, shapes, is_rest = _lag(rate), [], []
    for trial in trials:
        samples = trial.samples[(np.abs(trial.samples) < LARGEST_SAMPLE).all(axis=1)]
        if len(samples) > 0.2 * rate:
            shapes.append(np.empty((envelope.N_SHAPES, samples.shape[1])))
            envelope.measure_shapes(np.ascontiguousarray(samples.T), np.zeros(samples.shape[1]), lag, shapes[-1])
            is_rest.append(trial.gesture == REST)
    if all(is_rest):
        return False
    (low, high, means, _, roughness, _), resting = np.swapaxes(shapes, 0, 1), np.array(is_rest)
    low, high = np.quantile(low, 0.25, axis=0), high.max(axis=0)
    widest = np.argmax(high - low)
    if low.min() < -0.1 * high[widest] or high[widest] - low[widest] < 0.2 * high[widest]:
        return False
    rises = (means - (np.quantile(means[resting], 0.25, axis=0) if resting.any() else low))[~resting].sum(axis=1)
    if resting.any():
        return bool(np.mean(rises > 0.5 * roughness[~resting].sum(axis=1)) > 0.7)
    # With no rest to compare with, each trial must look like one by itself.
    return bool(np.mean([envelope.resembles_envelope(own, *_no_extremes(len(low), low)) for own in shapes]) > 0.5)


def _no_extremes(n_channels: int, low: Array | float = np.inf) -> tuple[Array, Array]:
    least, most = np.full((2, envelope.N_SHAPES, n_channels), [[[np.inf]], [[-np.inf]]])
    least[envelope.LOW] = low
    return least, most


class KindWatch:
    """Watches a stream until its first contraction has shown it to be of the profile's kind."""

    def __init__(self, front_end: FrontEnd, rest_levels: Array, loudest: Array) -> None:
        self._front_end, self._settings = front_end, (settings := front_end.settings)
        self._lag, self._loudest = _lag(settings.rate / settings.decimation), loudest + (settings.gain == 0)
        self._resting = rest_levels if settings.baseline is None else rest_levels + settings.baseline * settings.gain
        self._shapes = np.zeros((envelope.N_SHAPES, settings.n_channels))
        self._extremes = _no_extremes(settings.n_channels)
        self._wrong_seconds = self._right_seconds = 0.0
        self.is_proven = False

    def is_in_doubt(self, is_commanding: bool) -> bool:
        """Take in the present window. Raises `ProfileError` once the kind is surely wrong."""
        settings, front_end = self._settings, self._front_end
        envelope.measure_shapes(front_end.windows[RAW], front_end.offset * -settings.gain, self._lag, self._shapes)
        if settings.is_envelope:
            verdict = envelope.resembles_raw(self._shapes, *self._extremes, self._resting, self._loudest)
        else:
            verdict = 2 * envelope.resembles_envelope(self._shapes, *self._extremes)
        step = settings.hop_seconds
        self._wrong_seconds = max(self._wrong_seconds + (step if verdict == 2 else -step), 0.0)
        self._right_seconds = self._right_seconds + step if is_commanding else 0.0
        self.is_proven = self._right_seconds > PROOF_SECONDS
        if self._wrong_seconds > REFUSAL_SECONDS:
            raise ProfileError(
                "The profile was calibrated on envelopes, but the signal is raw EMG. "
                "Use the sensor's envelope output, or calibrate with this source."
                if settings.is_envelope
                else "The profile was calibrated on raw EMG, but the signal looks like an envelope (rectified or "
                "smoothed). Check that the electrodes are on, and use the sensor's RAW output or calibrate anew."
            )
        return verdict > 0 or self._wrong_seconds > 0
