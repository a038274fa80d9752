"""From trials to all that a recogniser needs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from ..classifiers.confusion import confusion_of
from ..errors import CalibrationError
from ..names import REST, class_names
from ..signal.effort import Efforts, Onset
from ..signal.envelope import ENVELOPE_ADVICE, looks_like_envelope
from ..signal.front_end import FrontEnd
from ..signal.health import HealthLimits
from ..signal.survey import choose_settings, describe_examples, longest_repeat
from ..trial import Trial
from .ensemble_training import fit_ensemble
from .examples import choose_examples
from .fitted import Fitted

if TYPE_CHECKING:
    from ..methods.recipe import Method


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
    from .method_training import with_method

    return with_method(fitted, method, trials, examples)
