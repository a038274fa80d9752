"""A wearer's signal levels: at rest, for onset detection, and in each gesture, for strength."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...dsp.kernel import Array
from ...dsp.onset import project_effort
from ..stored_arrays import require_shape

ONSET_SPREADS = 4.0
"""Onset lies this many robust standard deviations above rest, and release half as many."""
LEAST_FULL_EFFORT = 1.5
"""If calibration saw one steady effort only, leave room above it."""


@dataclass(frozen=True, eq=False)
class Onset:
    rest_levels: Array
    on: float
    off: float
    """Thresholds on the activity, which is 1 at rest."""

    @classmethod
    def from_rest(cls, recent_levels: Array, used: Array) -> Self:
        """Robust statistics, so that a restless second does not deafen the detector."""
        rest_levels = np.maximum(np.median(recent_levels, axis=0), 1e-3)
        log_activity = np.log((recent_levels / rest_levels)[:, used].mean(axis=1) + 1e-3)
        centre = max(float(np.median(log_activity)), 0.0)
        spread = max(1.4826 * float(np.median(np.abs(log_activity - np.median(log_activity)))), 0.03)
        on, off = np.exp(centre + spread * ONSET_SPREADS * np.array([1, 0.5]))
        return cls(rest_levels, float(on), float(off))

    @classmethod
    def without_rest(cls, recent_levels: Array) -> Self:
        """With no rest to learn from, rest is taken to be a third of the weakest that was recorded."""
        return cls(np.maximum(np.quantile(recent_levels, 0.02, axis=0) / 3, 1e-3), on=2.0, off=1.5)

    def activity(self, levels: Array, used: Array) -> Array:
        return (levels / self.rest_levels)[:, used].mean(axis=1)


@dataclass(frozen=True, eq=False)
class Efforts:
    patterns: Array
    """Classes x channels: the usual level of each channel."""
    full: Array
    """Per class, the effort (1 is the usual one) that gives strength 1."""

    @classmethod
    def learn(cls, levels_by_class: list[Array], onset: Onset, used: Array) -> Self:
        patterns = np.array([np.median(levels, axis=0) for levels in levels_by_class]) + 1e-9
        full = [
            np.quantile([project_effort(row, onset.rest_levels, pattern, used) for row in levels], 0.98)
            for levels, pattern in zip(levels_by_class, patterns, strict=True)
        ]
        return cls(patterns, np.maximum(full, LEAST_FULL_EFFORT))

    def check(self, n_classes: int, n_channels: int) -> None:
        require_shape(self.patterns, n_classes, n_channels)
        require_shape(self.full, n_classes)
