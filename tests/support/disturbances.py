"""What happens to a band while its wearer rests. Each takes rest (samples x channels, without offset) and spoils it."""

import numpy as np
from scipy import signal


class Disturber:
    def __init__(self, resting, rate, loud, seed=0):
        """`loud` is the standard deviation of the wearer's gestures."""
        self.resting, self.rate, self.loud = resting, rate, loud
        self.random, self.seconds = np.random.default_rng(seed), np.arange(len(resting))[:, None] / rate

    def _noise(self, low, high):
        band = signal.butter(3, [low, min(high, 0.49 * self.rate)], "bandpass", fs=self.rate, output="sos")
        noise = signal.sosfilt(band, self.random.normal(size=self.resting.shape), axis=0)
        return noise / noise.std()

    def _hum(self):
        return np.sin(2 * np.pi * 50 * self.seconds) + 0.2 * np.sin(2 * np.pi * 150 * self.seconds)

    def _per_channel(self, low, high):
        return self.random.uniform(low, high, self.resting.shape[1])

    def _growth(self):
        return np.geomspace(0.2 * self.resting.std(), 2 * self.loud, len(self.resting))[:, None]

    def nothing(self):
        return self.resting

    def band_off(self):
        floating = self._hum() * self._per_channel(0.3, 3) + 2 * self._noise(0.5, 8) + 0.3 * self._noise(1, 5000)
        return np.where(self.seconds > 2, self.loud * floating, self.resting)

    def taps(self):
        since = self.seconds % 0.9
        ringing = np.exp(-since / 0.03) * np.sin(2 * np.pi * 35 * since) * (self.seconds > 1)
        strengths = self.random.uniform(-10, 10, (len(self.resting), self.resting.shape[1]))
        return self.resting + self.loud * ringing * strengths[(self.seconds[:, 0] // 0.9).astype(int)]

    def cable_motion(self):
        swings = np.sin(np.pi * self.seconds / 2) ** 2
        return self.resting + self.loud * swings * self._noise(1, 20) * self._per_channel(0.5, 4)

    def ecg(self):
        since = (self.seconds % 0.85 - 0.4) / 0.012
        return self.resting + self.loud * (1 - since**2) * np.exp(-(since**2) / 2) * self._per_channel(1, 3)

    def hum_on_one(self):
        spells = (self.seconds // 0.7).astype(int)
        strengths = self.random.uniform(0.1, 3, spells.max() + 1)[spells] * (spells % 2)
        return self.resting + self.loud * strengths * self._hum() * (self._per_channel(0, 1).argsort() == 0)

    def growing_white_noise(self):
        return self.resting + self._growth() * self._noise(1, 5000)

    def growing_noise_in_the_emg_band(self):
        return self.resting + self._growth() * self._noise(25, 250)

    def doubled_gain(self):
        return self.resting * np.where(self.seconds > 2, 2, 1)


EVENTS = [name for name in vars(Disturber) if not name.startswith("_")]
