"""How hard the wearer works, measured against a moment of their rest."""

import numpy as np

from ....drivers.source import Array
from ....models.signal.front_end import FrontEnd
from ....models.signal.mains import find_mains
from ....models.signal.onset import Onset
from ....models.signal.settings import SignalSettings
from ....models.signal.survey import survey

CONTRACTED = 1.5
"""A contraction raises some channel this far above rest. The weakest useful gestures do no more."""
RELAXED = 2.5
"""Rest keeps the mean of the channels below this."""


class EffortMeter:
    def __init__(self, resting: Array, rate: float) -> None:
        resting = np.nan_to_num(resting, posinf=0, neginf=0)
        spread = resting.std(axis=0)
        gain = np.where(spread > 0, 1 / (spread + 1e-300), 1.0)
        self._settings = SignalSettings.design(rate, len(gain), find_mains(resting, rate)).with_gain(gain)
        self._onset = Onset.from_rest(survey(resting, self._settings).recent_levels, np.ones(len(gain), dtype=bool))
        self._front_end = FrontEnd(self._settings)
        self._unread = resting[:0]
        self._peak = 5.0
        self.share = 0.0
        """From 0 at rest to 1 at the hardest seen so far."""

    def _ratios(self, levels: Array) -> Array:
        return levels / self._onset.rest_levels

    def feed(self, samples: Array) -> None:
        hop = self._settings.hop
        self._unread = np.vstack([self._unread, samples])
        while len(self._unread) >= hop:
            if self._front_end.advance(np.ascontiguousarray(self._unread[:hop])):
                activity = min(float(self._ratios(self._front_end.levels).mean()), 1e3)
                self._peak += max(activity - self._peak, 0) / 10
                self.share = min(max((activity - 1) / (self._peak - 1), 0.0), 1.0)
            self._unread = self._unread[hop:]

    def objection(self, samples: Array, is_rest: bool, is_brief: bool = False) -> str:
        """What is wrong with a repetition, or ""."""
        seen = survey(
            np.nan_to_num(samples[0 if is_brief else len(samples) // 3 :], posinf=0, neginf=0), self._settings
        )
        ratios = self._ratios(seen.levels.max(axis=0) / 1.5 if is_brief else np.median(seen.levels, axis=0))
        if is_rest:
            return "The arm was not relaxed." if ratios.mean() > RELAXED else ""
        return "No contraction was seen." if ratios.max() < CONTRACTED else ""
