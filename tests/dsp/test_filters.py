import numpy as np
import pytest
from scipy import signal

from myofuse.dsp.filters import BANDPASSED, CLEAN, RAW
from myofuse.models.signal.front_end import FrontEnd
from myofuse.models.signal.mains import find_mains
from myofuse.models.signal.settings import SignalSettings


def play(settings, samples):
    front_end = FrontEnd(settings)
    full = [front_end.advance(hop) for hop in samples.reshape(-1, settings.hop, settings.n_channels)]
    return front_end, full


@pytest.mark.parametrize(("rate", "n_channels"), [(200, 8), (500, 2), (1259.259, 3), (4000, 8), (10_000, 1)])
def test_hop_by_hop_filtering_equals_scipy_on_the_whole(rate, n_channels):
    settings = SignalSettings.design(rate, n_channels, mains=50)
    samples = np.random.default_rng(0).normal(500, 1, (37 * settings.hop, n_channels))
    front_end, _ = play(settings, samples)
    kept = slice(settings.decimation - 1, None, settings.decimation)
    bandpassed = signal.sosfilt(settings.bandpass, samples - samples[0], axis=0)[kept]
    stages = {RAW: (samples - samples[0])[kept], BANDPASSED: bandpassed}
    stages[CLEAN] = signal.sosfilt(settings.notch, bandpassed, axis=0)
    for stage, expected in stages.items():
        np.testing.assert_allclose(front_end.windows[stage], expected[-settings.window_length :].T, atol=1e-8)
    assert settings.hop * settings.n_hops <= 0.2 * rate


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_is_found_and_removed(mains):
    hum = np.sin(2 * np.pi * mains * np.arange(4000) / 1000)[:, None]
    samples = 5 * hum + np.random.default_rng(0).normal(0, 1, (4000, 2))
    assert find_mains(samples, 1000) == mains
    front_end, _ = play(SignalSettings.design(1000, 2, mains), samples)
    assert front_end.window.std() < 1.1


def test_no_mains_is_found_in_noise():
    assert find_mains(np.random.default_rng(0).normal(0, 1, (20_000, 8)), 1000) == 0


@pytest.mark.parametrize("poison", [np.nan, np.inf, -1e200])
def test_a_bad_value_costs_one_window_and_leaves_no_trace(poison):
    settings = SignalSettings.design(1000, 2, 50)
    samples = np.random.default_rng(0).normal(0, 1, (600, 2))
    samples[305, 1] = poison
    front_end, full = play(settings, samples)
    assert full == [False] * 9 + [True] * 6 + [False] * 10 + [True] * 5
    np.testing.assert_array_equal(front_end.window, play(settings, samples[320:])[0].window)
