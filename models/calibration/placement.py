"""Find how a ring-shaped band now sits, compared with its calibration."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...dsp.kernel import Array
from ..classifiers.space import shrunk
from ..names import REST
from ..signal.front_end import FrontEnd
from ..signal.survey import windows_of
from ..trial import Trial
from .fitted import Fitted

WINDOWS_PER_TRIAL = 8
TURN_COST, REVERSAL_COST, INVERSION_COST = 1.1, 1.25, 1.03
"""Factors on a placement's misfit. In doubt, the band has moved as little as possible."""


class Placement(NamedTuple):
    turn: int = 0
    """In electrodes."""
    reversed: bool = False
    inverted: bool = False
    """Whether each pair of contacts is swapped, as it is on a band that is put on the other way round."""

    def apply(self, samples: Array) -> Array:
        """Calibrated samples (any x channels) as the band would record them now."""
        turned = np.roll(samples[:, ::-1] if self.reversed else samples, self.turn, axis=1)
        return -turned if self.inverted else turned

    def describe(self, n_channels: int) -> str:
        turn = min(self.turn, n_channels - self.turn)
        if self.reversed:
            return "The band is on the other way round, and that is corrected."
        if turn:
            return f"The band has turned by {turn} electrode{'s' * (turn > 1)}, and that is corrected."
        return "The band has not turned."

    def undo(self, samples: Array) -> Array:
        turned = np.roll(-samples if self.inverted else samples, -self.turn, axis=1)
        return turned[:, ::-1] if self.reversed else turned


def telling_gesture(fitted: Fitted) -> str:
    """The gesture whose pattern looks least like itself under any other placement."""
    gain = fitted.settings.gain
    patterns = np.log(fitted.efforts.patterns / np.where(gain != 0, gain, np.inf) + 1e-300) * (gain != 0)
    others = [Placement(turn, reverse) for turn in range(len(gain)) for reverse in (False, True)][1:]
    distances = np.min([np.linalg.norm(other.apply(patterns) - patterns, axis=1) for other in others], axis=0)
    # Of equally telling ones, as with two channels, the strongest.
    scores = zip(distances.round(6), fitted.efforts.patterns.sum(axis=1), fitted.classes, strict=True)
    return max(score for score in scores if score[2] != REST)[2]


def _held_windows(trial: Trial, fitted: Fitted) -> list[Array]:
    """A few filtered windows from after the reaction time, with one scale for all channels."""
    settings = fitted.settings
    front_end = FrontEnd(settings.with_gain(np.full(settings.n_channels, settings.gain.max())))
    step = max(1, len(trial.samples) * 2 // 3 // settings.hop // WINDOWS_PER_TRIAL) * settings.hop
    ends = windows_of(np.nan_to_num(trial.samples), front_end)
    return [front_end.window.copy() for end in ends if end > len(trial.samples) / 3 and end % step == 0]


@threadpool_limits.wrap(limits=1)
def find_placement(fitted: Fitted, trials: Sequence[Trial]) -> Placement:
    """The placement under which the trials' mean features lie nearest to those of their gestures."""
    settings, moments, front_end = fitted.settings, fitted.ensemble.space, FrontEnd(fitted.settings)
    held = [(_held_windows(trial, fitted), trial.gesture) for trial in trials if trial.gesture != REST]
    held = [(windows, moments.means[moments.owners == fitted.classes.index(name)]) for windows, name in held if windows]
    if not held:
        return Placement()
    alive = np.all([np.ptp(windows, axis=(0, 2)) > 1e-6 for windows, _ in held], axis=0)
    scale = settings.gain[:, None] / settings.gain.max()
    whiten = functools.cache(
        lambda kept: np.linalg.inv(np.linalg.cholesky(shrunk(moments.covariance, np.frombuffer(kept, bool))))
    )

    def misfit(placement: Placement) -> float:
        usable = (settings.gain != 0) & (placement.undo(alive[None] * 1.0)[0] != 0)
        if not usable.any():
            return np.inf
        kept, total = settings.layout.features_of(usable), 0.0
        for windows, means in held:
            mean = np.zeros(settings.layout.size)
            for window in windows:
                front_end.window[:] = placement.undo(window.T).T * scale
                mean += front_end.features(usable) / len(windows)
            total += (((mean - means)[:, kept] @ whiten(kept.tobytes()).T) ** 2).mean(axis=1).min()
        moved = TURN_COST ** (placement != Placement()) * REVERSAL_COST**placement.reversed
        return total * moved * INVERSION_COST**placement.inverted

    both = (False, True)
    return min(itertools.starmap(Placement, itertools.product(range(settings.n_channels), both, both)), key=misfit)
