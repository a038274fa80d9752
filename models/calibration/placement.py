"""Find how a ring-shaped band now sits, compared with its calibration."""

import functools
import heapq
import itertools
from collections.abc import Collection, Sequence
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
FAIR_MISFIT, WIDEST_DOUBT = 0.35, 2.2
"""The worse the best placement fits, the worse another may fit and still be possible: twice as ill at the first."""
FEWEST_IN_RING, LONGEST_ARC = 6, 3
"""A band of so many electrodes may be learned at up to so many neighbouring turns at once."""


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


class Finding(NamedTuple):
    placement: Placement
    spread: tuple[int, ...] = ()
    """Further turns from it that may be as right, and are learned too."""
    rivals: tuple[Placement, ...] = ()
    """If there is doubt: all that are possible."""

    def describe(self, n_channels: int) -> str:
        if self.rivals:
            return "It is not clear how the band sits, so the safer placement is kept."
        turn = (self.placement.turn + float(np.mean([0, *self.spread]))) % n_channels
        if turn % 1 and not self.placement.reversed:
            return f"The band has turned by about {min(turn, n_channels - turn):g} electrodes, and that is corrected."
        return self.placement.describe(n_channels)


def telling_gesture(fitted: Fitted, rivals: Sequence[Placement] = (), but: Collection[str] = ()) -> str:
    """The gesture whose pattern differs most between the `rivals`, by default all placements; "" if none is left."""
    gain = fitted.settings.gain
    patterns = np.log(fitted.efforts.patterns / np.where(gain != 0, gain, np.inf) + 1e-300) * (gain != 0)
    rivals = rivals or [Placement(turn, reverse) for turn in range(len(gain)) for reverse in (False, True)]
    seen = [rival._replace(inverted=False).apply(patterns) for rival in rivals]
    distances = np.min([np.linalg.norm(a - b, axis=1) for a, b in itertools.combinations(seen, 2)], axis=0)
    # Of equally telling ones, as with two channels, the strongest.
    scores = zip(distances.round(6), fitted.efforts.patterns.sum(axis=1), fitted.classes, strict=True)
    return max((score for score in scores if score[2] not in (REST, *but)), default=(0, 0, ""))[2]


def _held_windows(trial: Trial, fitted: Fitted) -> list[Array]:
    """A few filtered windows from after the reaction time, or of a brief gesture's peak; all channels at one scale."""
    settings = fitted.settings
    front_end = FrontEnd(settings.with_gain(np.full(settings.n_channels, settings.gain.max())))
    step = max(1, len(trial.samples) * 2 // 3 // settings.hop // WINDOWS_PER_TRIAL) * settings.hop
    ends = windows_of(np.nan_to_num(trial.samples), front_end)
    if fitted.efforts.is_brief[fitted.classes.index(trial.gesture)]:
        return heapq.nlargest(WINDOWS_PER_TRIAL, (front_end.window.copy() for _ in ends), lambda w: np.abs(w).sum())
    return [front_end.window.copy() for end in ends if end > len(trial.samples) / 3 and end % step == 0]


def _misfits(fitted: Fitted, trials: Sequence[Trial]) -> dict[Placement, float]:
    """How far the trials' mean features lie from those of their gestures, under each placement."""
    settings, space, front_end = fitted.settings, fitted.ensemble.space, FrontEnd(fitted.settings)
    held = [(_held_windows(trial, fitted), fitted.classes.index(trial.gesture)) for trial in trials]
    held = [(windows, space.means[space.owners == label]) for windows, label in held if windows]
    if not held:
        return {Placement(): 0.0}
    alive = np.all([np.ptp(windows, axis=(0, 2)) > 1e-6 for windows, _ in held], axis=0) | settings.is_envelope
    scale = settings.gain[:, None] / settings.gain.max()

    @functools.cache
    def whitener(kept: bytes) -> Array:
        return np.linalg.inv(np.linalg.cholesky(shrunk(space.covariance.astype(float), np.frombuffer(kept, bool))))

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
            total += (((mean - means)[:, kept] @ whitener(kept.tobytes()).T) ** 2).mean(axis=1).min()
        return total / len(held)

    both = (False, True)
    inversions = (False,) if settings.is_envelope else both
    placements = itertools.starmap(Placement, itertools.product(range(settings.n_channels), both, inversions))
    return {placement: misfit(placement) for placement in placements}


@threadpool_limits.wrap(limits=1)
def find_placement(fitted: Fitted, trials: Sequence[Trial]) -> Finding:
    trials, n_channels = (
        [trial for trial in trials if trial.gesture in fitted.classes[REST in fitted.classes :]],
        fitted.settings.n_channels,
    )
    misfits = _misfits(fitted, trials)
    costs = {
        own: misfit * TURN_COST ** (own != Placement()) * REVERSAL_COST**own.reversed * INVERSION_COST**own.inverted
        for own, misfit in misfits.items()
    }
    best, n_gestures = min(costs, key=costs.__getitem__), max(len({trial.gesture for trial in trials}), 1)
    slack = min(1 + (misfits[best] / FAIR_MISFIT) ** 3, WIDEST_DOUBT) ** (1 / n_gestures)
    possible = [own for own in misfits if misfits[own] <= slack * misfits[best] and own.inverted == best.inverted]
    # A symmetric gesture always fits the other way round too, but bands are seldom put on so.
    possible = [own for own in possible if not own.reversed] or possible
    best = min(possible, key=costs.__getitem__)
    offsets = [(own.turn - best.turn + n_channels // 2) % n_channels - n_channels // 2 for own in possible]
    arc = range(min(offsets), max(offsets) + 1)
    if len(arc) == 1:
        return Finding(best)
    if n_channels >= FEWEST_IN_RING and len(arc) <= LONGEST_ARC:
        return Finding(best, tuple(turn for turn in arc if turn), tuple(possible) if len(arc) > 2 else ())
    spread = (-1, 1) if n_channels >= FEWEST_IN_RING and n_gestures == 1 else ()
    return Finding(Placement(), spread, tuple(possible))
