"""Judge each channel from a moment of rest, before there is any calibration to compare with."""

import numpy as np

from ....drivers.source import Array
from ....dsp.filters import LARGEST_SAMPLE
from ....models.signal.envelope import looks_like_envelope
from ....models.signal.mains import find_mains
from ....models.signal.settings import SignalSettings
from ....models.signal.survey import survey
from ...shown.flow_screen import Finding

NOT_NUMBERS = Finding("not numbers", "The device sends NaN here. Check its sketch, or leave it out with --channels.")
FLAT = Finding("flat", "No signal. Check the lead and the sensor's power, or leave it out with --channels.")
COUNTER = Finding("not EMG", "This is a counter or a clock. Leave it out with --channels.")
CLIPPED = Finding("clipped", "It hits the converter's limits. Press the electrode down, or lower the gain.")
ENVELOPE = Finding("envelope", "This is smoothed or rectified. Use the sensor's RAW output.")
HUM = Finding("mains hum", "Press the electrode down, check the reference electrode, and unplug chargers.")
NOISY = Finding("noisy", "Much louder than the others at rest. Relax the arm, tighten the band, dampen dry skin.")
BRIDGED = Finding("duplicate", "The same as another channel. Dry the skin between them, and check the wiring.")
HUM_OVER_NOISE, NOISE_OVER_OTHERS = 15, 6


def check_signal(samples: Array, rate: float) -> list[Finding]:
    finite = np.abs(samples).max(axis=0) < LARGEST_SAMPLE
    samples = np.where(finite, samples, 0.0)
    low, high = samples.min(axis=0), samples.max(axis=0)
    seen = survey(samples, SignalSettings.design(rate, samples.shape[1], find_mains(samples, rate)))
    levels, hum = np.median(seen.levels, axis=0), np.median(seen.hum, axis=0)
    usual = np.quantile(levels[high > low], 0.5, method="lower") if (high > low).any() else 0.0
    with np.errstate(invalid="ignore", divide="ignore"):
        likeness = np.atleast_2d(np.corrcoef(np.diff(samples, axis=0).T))

    def finding(channel: int) -> Finding:
        values, steps = samples[:, channel], np.diff(samples[:, channel])
        on_rails = np.mean((values == low[channel]) | (values == high[channel]))
        coarse = high[channel] - low[channel] <= 4 * np.abs(steps[steps != 0]).min(initial=np.inf)
        tests = (
            (not finite[channel], NOT_NUMBERS),
            (low[channel] == high[channel], FLAT),
            (np.mean(steps > 0) > 0.95, COUNTER),
            (on_rails > 0.2 and (not coarse or levels[channel] > NOISE_OVER_OTHERS * usual), CLIPPED),
            (hum[channel] > HUM_OVER_NOISE * usual, HUM),
            (not coarse and looks_like_envelope(samples[:, [channel]], rate), ENVELOPE),
            (levels[channel] > NOISE_OVER_OTHERS * usual, NOISY),
            (not hum[channel] and (likeness[channel, :channel] > 0.9999).any(), BRIDGED),
        )
        return next((result for applies, result in tests if applies), Finding())

    return [finding(channel) for channel in range(samples.shape[1])]
