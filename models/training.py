"""From trials to a profile."""

import warnings
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from .effort import Efforts, Onset
from .ensemble_training import fit_ensemble
from .envelope import ENVELOPE_ADVICE, looks_like_envelope
from .errors import CalibrationError
from .examples import choose_examples
from .front_end import FrontEnd
from .health import HealthLimits
from .profile import Fitted, Profile
from .survey import choose_settings, describe_examples, longest_repeat
from .trial import RATE_TOLERANCE, REST, SPECIFIED_RATE, Trial, check_signal_form, class_names, clean_trials
from .validation import confusion_of

if TYPE_CHECKING:
    from .methods.recipe import Method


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


# The matrices are small: threads would only contend with a live loop, and make results machine-dependent.
@threadpool_limits.wrap(limits=1)
def fit(trials: Sequence[Trial], rate: float, method: "Method | None" = None) -> Fitted:
    classes = class_names(trial.gesture for trial in trials)
    envelopes = [looks_like_envelope(trial.samples, rate) for trial in trials if trial.gesture != REST]
    if np.mean(envelopes) > 0.5:
        raise CalibrationError(ENVELOPE_ADVICE)
    settings, surveys = choose_settings(trials, rate)
    used = settings.gain != 0

    recent_levels = np.vstack([seen.recent_levels for seen in surveys])
    # The start of a rest trial may still hold the previous gesture.
    resting = [
        seen.recent_levels[len(seen.ends) // 4 :]
        for trial, seen in zip(trials, surveys, strict=True)
        if trial.gesture == REST and len(seen.ends)
    ]
    onset = Onset.from_rest(np.vstack(resting), used) if resting else Onset.without_rest(recent_levels)
    examples = choose_examples(trials, surveys, classes, settings, onset)

    front_end = FrontEnd(settings)
    features = describe_examples(trials, examples.trials, examples.ends, front_end, lambda: front_end.features(used))
    classifier, choices = fit_ensemble(np.array(features), examples, settings, REST in classes)

    alive = ~np.vstack([seen.still for seen in surveys])[:, used].any(axis=1)
    hum = np.vstack([seen.hum for seen in surveys])
    fitted = Fitted(
        settings=settings,
        classes=classes,
        health=HealthLimits.learn(settings, recent_levels[alive], hum, longest_repeat(trials)),
        onset=onset,
        efforts=Efforts.learn([examples.levels[examples.labels == k] for k in range(len(classes))], onset, used),
        classifier=classifier,
        confusion=confusion_of(examples.labels, choices, len(classes)),
    )
    if method is None:
        return fitted
    from .methods.live import with_method

    return with_method(fitted, method, trials, examples)


def method_of(profile: Profile) -> "str | Method":
    """What to give `calibrate` to fit the same method again, with any settings that a search found."""
    if profile._fitted.method is None:
        return "default"
    from .methods.recipe import from_json

    return from_json(profile._fitted.method.recipe)
