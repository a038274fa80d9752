"""Choose which windows of the trials to learn from, and in which fold each is held out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...dsp.kernel import Array
from ..errors import CalibrationError
from ..names import REST
from ..signal.effort import Onset
from ..signal.settings import SignalSettings
from ..signal.survey import Survey
from ..trial import Trial

N_FOLDS = 4
NO_FOLD = -1
"""Marks a window that overlaps both halves of a lone trial."""
STEP_SECONDS = 0.04
"""Closer windows overlap so much that they add nothing."""
REACTION_SECONDS = 1.2
"""A contraction is expected to have begun this long after a full window of its trial."""
RISE_SECONDS = 0.28
FIRST_TRACE_SECONDS = 0.06
"""A window with less of a contraction in it still looks like rest."""
BEGUN_SHARE = 0.15
"""A gesture too weak for the onset detector has begun at this share of its own rise."""
FEWEST_WINDOWS = 4


@dataclass(frozen=True, eq=False)
class Examples:
    """The windows to learn from, in the order of the trials."""

    trials: Array
    ends: Array
    labels: Array
    folds: Array
    rising: Array
    """Whether the window holds the start of a contraction."""
    activity: Array
    levels: Array


def _contraction(seen: Survey, onset: Onset, used: Array, hop_seconds: float) -> tuple[Array, Array]:
    """Masks of the windows in which the cued gesture is made, and of those in which it rises."""
    activity, recent = onset.activity(seen.levels, used), onset.activity(seen.recent_levels, used)
    n_windows = len(activity)
    held = np.median(activity[n_windows // 3 :])
    threshold = min(onset.on, 1 + BEGUN_SHARE * (held - 1), 0.9 * held)
    # The last lull, not the first rise: a trial may open with the end of the previous gesture.
    lulls = np.flatnonzero(recent[: min(n_windows // 2, round(REACTION_SECONDS / hop_seconds))] < threshold)
    made = activity > threshold
    if len(lulls) == 0:
        return made, np.zeros(n_windows, dtype=bool)
    since = (np.arange(n_windows) - lulls[-1]) * hop_seconds - FIRST_TRACE_SECONDS + 1e-9
    rising = (since >= 0) & (since < RISE_SECONDS)
    return rising | (made & (since >= 0)), rising


def _relaxation(seen: Survey, onset: Onset, used: Array) -> Array:
    """Mask of a rest trial's windows from when the previous gesture has faded. Later stirring is kept."""
    quiet = np.flatnonzero(onset.activity(seen.levels, used) < onset.on)
    n_windows = len(seen.ends)
    return np.arange(n_windows) >= min(quiet[0] if len(quiet) else n_windows, n_windows // 2)


def _halves(ends: Array, window: int) -> Array:
    """Folds for a class's only trial: its two halves, with no sample in both."""
    middle = (ends[0] - window + ends[-1]) / 2
    return np.select([ends <= middle, ends - window >= middle], [0, 1], NO_FOLD)


def choose_examples(
    trials: Sequence[Trial],
    surveys: Sequence[Survey],
    classes: Sequence[str],
    settings: SignalSettings,
    onset: Onset,
) -> Examples:
    used = settings.gain != 0
    step = max(1, round(STEP_SECONDS / settings.hop_seconds))
    columns: list[tuple[Array, ...]] = []
    repetitions: Counter[int] = Counter()
    for number, (trial, seen) in enumerate(zip(trials, surveys, strict=True)):
        if len(seen.ends) == 0:
            continue
        keep, rising = np.ones(len(seen.ends), dtype=bool), np.zeros(len(seen.ends), dtype=bool)
        if trial.gesture == REST:
            keep = _relaxation(seen, onset, used)
        else:
            if REST in classes:
                keep, rising = _contraction(seen, onset, used, settings.hop_seconds)
            keep = keep & ~seen.still[:, used].any(axis=1)
        chosen = np.flatnonzero(keep)[::step]
        if len(chosen) == 0:
            continue
        label = classes.index(trial.gesture)
        per_trial = [np.full(len(chosen), value) for value in (number, label, repetitions[label] % N_FOLDS)]
        repetitions[label] += 1
        levels = seen.levels[chosen]
        columns.append(
            (
                per_trial[0],
                seen.ends[chosen],
                *per_trial[1:],
                rising[chosen],
                onset.activity(levels, used),
                levels,
            )
        )

    for label, name in enumerate(classes):
        if sum(int(np.sum(labels == label)) for _, _, labels, *_ in columns) < FEWEST_WINDOWS:
            raise CalibrationError(
                f"{name!r} has under half a second of usable signal. Record it again for a few seconds, "
                "or leave it out."
            )
    examples = Examples(*(np.concatenate(column) for column in zip(*columns, strict=True)))
    for label in (label for label, count in repetitions.items() if count == 1):
        own = examples.labels == label
        examples.folds[own] = _halves(examples.ends[own], settings.hop * settings.n_hops)
    return examples
