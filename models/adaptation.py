"""Bring a profile up to date from a few new trials."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from .errors import CalibrationError
from .placement import Placement, find_placement
from .profile import Profile
from .survey import survey
from .training import fit, method_of, now, resolve_method
from .trial import Trial, clean_trials

KEPT_PER_GESTURE = 2
"""Of the trials that refreshes brought, only the newest stay, so that a profile does not grow for ever."""


def refresh(profile: Profile, trials: Iterable[Trial]) -> Profile:
    """A new profile for the band as it sits now; `profile` is untouched.

    One gesture is enough to find how a ring-shaped band was turned or reversed. One repetition of each
    also adapts to a new day. Raises `CalibrationError` if the trials do not fit the profile.
    """
    return refresh_with_placement(profile, trials)[0]


def _checked(profile: Profile, trials: Iterable[Trial]) -> tuple[Trial, ...]:
    new, fitted = clean_trials(trials), profile._fitted
    if (n_channels := new[0].samples.shape[1]) != profile.n_channels:
        raise CalibrationError(
            f"The profile has {profile.n_channels} channels, but the new trials have {n_channels}. "
            "Record the same channels, or calibrate anew."
        )
    if unknown := next((trial.gesture for trial in new if trial.gesture not in fitted.classes), None):
        raise CalibrationError(
            f"The profile does not know {unknown!r}, only {', '.join(fitted.classes)}. "
            "To add a gesture, calibrate with the profile's trials and the new ones."
        )
    usable = tuple(
        trial
        for trial in new
        if (~survey(trial.samples, fitted.settings).still).any(axis=1).sum() * fitted.settings.hop_seconds > 0.1
    )
    if not usable:
        raise CalibrationError("The new trials are flat, or under half a second long. Record a few seconds of each.")
    return usable


def refresh_with_placement(profile: Profile, trials: Iterable[Trial]) -> tuple[Profile, Placement]:
    new = _checked(profile, trials)
    placement = find_placement(profile._fitted, new)
    old = clean_trials(Trial(placement.apply(trial.samples), trial.gesture) for trial in profile.trials)
    n_calibrated = len(old) - profile._n_refreshed

    newest: list[Trial] = []
    counts = Counter(trial.gesture for trial in new)
    for trial in reversed(old[n_calibrated:]):
        counts[trial.gesture] += 1
        if counts[trial.gesture] <= KEPT_PER_GESTURE:
            newest.insert(0, trial)
    kept = (*old[:n_calibrated], *newest, *new)
    fitted = fit(kept, profile.rate, resolve_method(method_of(profile)))
    return replace(
        profile, trials=kept, _fitted=fitted, created=now(), _n_refreshed=len(kept) - n_calibrated
    ), placement
