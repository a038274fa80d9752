"""Fit the default method. How far each source is believed comes from trials that it has not seen."""

from dataclasses import replace

import numpy as np

from ...dsp.kernel import Array
from ..classifiers.base import Lesson
from ..classifiers.confusion import confusion_of, precision_of
from ..classifiers.ensemble import CLASSIFIERS, Ensemble, EnsembleJudge
from ..classifiers.space import Space, likely_losses
from ..signal.front_end import FrontEnd
from .examples import NO_FOLD


def _fit(lesson: Lesson, is_final: bool) -> Ensemble:
    variants = likely_losses(lesson.used) if is_final else lesson.used[None]
    space = Space.fit(lesson.features, *lesson.components, lesson.layout, variants)
    members = {kind.name: kind.fit(lesson, space, is_final) for kind in CLASSIFIERS}
    return Ensemble(lesson.has_rest, space, members, np.zeros(len(members)), np.ones((len(members), lesson.n_classes)))


def fit_ensemble(
    lesson: Lesson, folds: Array, n_real: int, front_end: FrontEnd
) -> tuple[Ensemble, dict[int, Ensemble]]:
    """The ensemble, and for each fold one that has not seen it. Examples past the first `n_real` are made up."""
    final, blind = _fit(lesson, is_final=True), {}
    scores, misfits = np.zeros((n_real, len(CLASSIFIERS), lesson.n_classes)), np.zeros((n_real, len(CLASSIFIERS)))
    scored = np.zeros(n_real, dtype=bool)

    def score(ensemble: Ensemble, rows: Array) -> None:
        judge = EnsembleJudge(ensemble, front_end)
        for row in np.flatnonzero(rows[:n_real]):
            judge.consult(lesson.features[row])
            scores[row], misfits[row], scored[row] = judge.scores, judge.misfits, True

    for fold in np.unique(folds[folds != NO_FOLD]).tolist():
        seen = (folds != fold) & (folds != NO_FOLD)
        if len(known := np.unique(lesson.labels[seen])) > 1:
            blind[fold] = _fit(lesson.only(seen), is_final=False)
            score(blind[fold], (folds == fold) & np.isin(lesson.labels, known))
    if not scored.any():  # trials too short to hold anything out
        score(final, ~scored)

    labels, by_source = lesson.labels[:n_real][scored], scores[scored].swapaxes(0, 1)
    confusions = (confusion_of(labels, own.argmax(axis=1), lesson.n_classes) for own in by_source)
    precision = np.array(list(map(precision_of, confusions)))
    moving = labels >= lesson.has_rest if labels.any() else slice(None)
    learned = {
        "usual_misfits": np.median(misfits[scored][moving], axis=0) * [kind.is_relative for kind in CLASSIFIERS],
        "confidence": precision / precision.max(axis=0),
    }
    return replace(final, **learned), {fold: replace(ensemble, **learned) for fold, ensemble in blind.items()}
