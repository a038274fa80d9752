"""Make a profile from trials, and bring one up to date."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from .calibration.fitting import fit
from .calibration.placement import Placement, find_placement
from .errors import CalibrationError
from .profile import Profile
from .signal.survey import survey
from .trial import RATE_TOLERANCE, SPECIFIED_RATE, Trial, check_signal_form, clean_trials

if TYPE_CHECKING:
    from .methods.recipe import Method

KEPT_PER_GESTURE = 2
"""Of the trials that refreshes brought, only the newest stay, so that a profile does not grow for ever."""


def calibrate(trials: Iterable[Trial], rate: float, *, method: "str | Method" = "default") -> Profile:
    """Learn one wearer's gestures from `trials` recorded at `rate` samples a second.

    `method` is a name that `myofuse methods` lists, or a `methods.Method`.
    Raises `CalibrationError` if the trials cannot make a profile.
    """
    recipe = resolve_method(method)
    trials = clean_trials(trials)
    check_signal_form(rate, trials[0].samples.shape[1])
    if rate < SPECIFIED_RATE * (1 - RATE_TOLERANCE):
        warnings.warn(
            f"At {rate:g} Hz much of the EMG band is lost; {SPECIFIED_RATE:g} Hz or more is more accurate.",
            stacklevel=2,
        )
    return Profile(trials, fit(trials, rate, recipe), created=now())


def resolve_method(method: "str | Method") -> "Method | None":
    """None for the default, which must not pay for importing the others."""
    if method == "default":
        return None
    from .methods.catalogue import find_method

    return find_method(method)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def method_of(profile: Profile) -> "str | Method":
    """What to give `calibrate` to fit the same method again, with any settings that a search found."""
    if profile._fitted.method is None:
        return "default"
    from .methods.recipe import from_json

    return from_json(profile._fitted.method.recipe)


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
