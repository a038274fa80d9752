"""Bring a profile up to date from a few new trials whose labels are known, unless that would make it worse."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..dsp.kernel import Array
from .calibration.fitted import Fitted
from .calibration.fitting import fit
from .calibration.placement import Finding, Placement, find_placement, telling_gesture
from .errors import CalibrationError, ProfileError
from .learning import method_of, now, resolve_method
from .names import gesture_name
from .profile import Profile
from .signal.front_end import FrontEnd
from .signal.kind import KindWatch
from .signal.survey import survey, windows_of
from .trial import Trial, TrialNote, clean_trials

REFRESH, PRACTICE, IGNORED = "refresh", "practice", "ignored"
KEPT = {REFRESH: 2, PRACTICE: 10, IGNORED: 20}
"""Of the trials that each kind of update brought, so many stay per gesture. That bounds a profile's size."""
WRONG_WEIGHT, TOLERANCE, GESTURE_TOLERANCE = 3.0, 0.1, 0.35
"""A trial's merit is its share right less so many times its share wrong. It may fall so far: overall; per gesture."""


class Update(NamedTuple):
    profile: Profile
    """The old one itself, if the update was turned down."""
    remark: str
    ask: str = ""
    """A gesture that would settle how the band sits, if that is in doubt."""
    is_waiting: bool = False
    """For a trial of that gesture, before anything is changed."""


def refresh(profile: Profile, trials: Iterable[Trial]) -> Profile:
    """A new profile for the band as it sits now; `profile` is untouched.

    One gesture is enough to find how a ring-shaped band was turned or reversed. One repetition of each
    also adapts to a new day. It warns if the placement stays in doubt, or if held-out trials would fare worse, and
    then returns `profile`. Raises `CalibrationError` if the trials do not fit the profile.
    """
    update = refreshed(profile, trials)
    if update.ask or update.profile is profile:
        warnings.warn(update.remark + f" Add a trial of {update.ask!r} to settle it." * bool(update.ask), stacklevel=2)
    return update.profile


def refreshed(profile: Profile, trials: Iterable[Trial], may_ask: bool = False) -> Update:
    """If it `may_ask`, a doubtful placement changes nothing yet."""
    new = _checked(profile, trials)
    finding = find_placement(profile._fitted, new)
    ask = telling_gesture(profile._fitted, finding.rivals, {trial.gesture for trial in new}) if finding.rivals else ""
    if ask and may_ask:
        return Update(profile, "It is not yet clear how the band sits.", ask, is_waiting=True)
    return _unless_worse(profile, new, REFRESH, finding.describe(profile.n_channels), finding)._replace(ask=ask)


def learn(profile: Profile, trials: Iterable[Trial], origin: str) -> Update:
    """From trials with the band where it was. Those that matter most go last, since the newest are kept."""
    new = _checked(profile, trials)
    count = f"{len(new)} repetition{'s' * (len(new) > 1)}"
    remark = "Learned to ignore that." if origin == IGNORED else f"Learned from {count}."
    return _unless_worse(profile, new, origin, remark)


def extend(profile: Profile, trials: Iterable[Trial], wake: str | None = None) -> Profile:
    """With further gestures, one of which may be a new `wake` gesture in the old one's place."""
    new, wake = clean_trials(trials), wake and gesture_name(wake)
    for trial in new:
        _check_kind(trial, profile._fitted)
    kept = [
        n for n, trial in enumerate(profile.trials) if wake in (None, profile.wake) or trial.gesture != profile.wake
    ]
    notes = [*(profile._notes[n] for n in kept), *[TrialNote()] * len(new)]
    return _refitted(profile, [*(profile.trials[n] for n in kept), *new], notes, wake or profile.wake)


def _check_kind(trial: Trial, fitted: Fitted) -> None:
    """A band that has moved is unfamiliar to the classifiers, so raw EMG is known by its level instead."""
    front_end, rest_levels = FrontEnd(fitted.settings), fitted.onset.rest_levels
    watch = KindWatch(front_end, rest_levels, fitted.health.loudest)
    try:
        for _ in windows_of(trial.samples, front_end):
            watch.is_in_doubt(is_familiar=bool(0.5 < np.median(front_end.levels / rest_levels) < 2))
    except ProfileError as error:
        raise CalibrationError(str(error)) from None


def _checked(profile: Profile, trials: Iterable[Trial]) -> tuple[Trial, ...]:
    new, fitted = clean_trials(trials), profile._fitted
    if (n_channels := new[0].samples.shape[1]) != profile.n_channels:
        raise CalibrationError(
            f"The profile has {profile.n_channels} channels, but the new trials have {n_channels}. "
            "Record the same channels, or calibrate anew."
        )
    if unknown := next((trial.gesture for trial in new if trial.gesture not in (*fitted.classes, profile.wake)), None):
        raise CalibrationError(
            f"The profile does not know {unknown!r}, only {', '.join(fitted.classes)}. "
            "To add a gesture, calibrate with the profile's trials and the new ones."
        )
    for trial in new:
        _check_kind(trial, fitted)
    usable = tuple(
        trial
        for trial in new
        if (~survey(trial.samples, fitted.settings).still).any(axis=1).sum() * fitted.settings.hop_seconds > 0.1
    )
    if not usable:
        raise CalibrationError("The new trials are flat, or under half a second long. Record a few seconds of each.")
    return usable


def _refitted(profile: Profile, trials: Sequence[Trial], notes: Sequence[TrialNote], wake: str | None) -> Profile:
    trials = clean_trials(trials)
    fitted = fit(trials, profile.rate, resolve_method(method_of(profile)), wake, notes)
    return replace(profile, trials=trials, _notes=tuple(notes), _fitted=fitted, created=now())


def _survivors(profile: Profile, new: Sequence[Trial], origin: str) -> tuple[list[int], list[Trial]]:
    """The numbers of the old trials that stay, and the new trials that do."""
    origins, counts, staying = [note.origin for note in profile._notes] + [origin] * len(new), Counter(), []
    for number, trial in reversed(list(enumerate([*profile.trials, *new]))):
        counts[key := (origins[number], trial.gesture)] += 1
        is_this_refresh = origin == REFRESH and number >= len(profile.trials)
        if counts[key] <= KEPT.get(origins[number], np.inf) or is_this_refresh:
            staying.insert(0, number)
    n_old = len(profile.trials)
    return [n for n in staying if n < n_old], [new[n - n_old] for n in staying if n >= n_old]


def _merits(outcomes: Array) -> dict[int, float]:
    return {int(number): right - WRONG_WEIGHT * wrong for number, right, wrong in outcomes}


def _unless_worse(
    profile: Profile, new: Sequence[Trial], origin: str, remark: str, finding: Finding | None = None
) -> Update:
    """Each old trial is judged before and after, by a recogniser that has not seen it."""
    kept, new = _survivors(profile, new, origin)
    placement = finding.placement if finding else Placement()
    old = [Trial(placement.apply(profile.trials[n].samples), profile.trials[n].gesture) for n in kept]
    notes = [replace(profile._notes[n], turns=finding.spread) if finding else profile._notes[n] for n in kept]
    updated = _refitted(profile, [*old, *new], [*notes, *[TrialNote(origin)] * len(new)], profile.wake)

    before, after = _merits(profile._fitted.rehearsal.trials), _merits(updated._fitted.rehearsal.trials)
    changes = defaultdict(list)
    for number, was in enumerate(kept):
        if was in before and number in after:
            changes[old[number].gesture].append(after[number] - before[was])
    by_gesture = [np.mean(own) for own in changes.values()] or [0.0]
    # A refresh is for a signal that has changed, so it may cost the old trials more; so may each further turn.
    leeway = 2 + len(finding.spread) if finding else 1
    if np.mean(by_gesture) < -leeway * TOLERANCE or min(by_gesture) < -leeway * GESTURE_TOLERANCE:
        return Update(profile, "That would make held-out trials worse, so the profile is unchanged.")
    return Update(updated, remark)
