"""Fit the default method, with its temperatures and confidences taken from out-of-fold predictions."""

import numpy as np

from ...dsp.dempster import combine, posteriors
from ...dsp.kernel import Array
from ..classifiers.confusion import confusion_of, precision_of
from ..classifiers.discriminants import Discriminants, Moments, split_components
from ..classifiers.ensemble import Ensemble
from ..signal.settings import VIEWS, SignalSettings
from .examples import NO_FOLD, Examples

OVERLAP = 0.7
"""Softens every posterior: Dempster's rule takes the views as independent, but they share one signal."""
RELIABILITY = (0.75, 0.75, 0.9, 0.97)
"""The more of the signal a view sees, the less mass it must leave on "don't know"."""


def _fit(
    features: Array, examples: Examples, rows: Array, settings: SignalSettings, has_rest: bool
) -> tuple[Moments, Array, Discriminants]:
    components, owners = split_components(examples.labels[rows], examples.rising[rows], examples.activity[rows])
    moments = Moments.fit(features[rows], components, owners)
    classifiers = Discriminants(
        moments, settings.view_bounds, settings.features_of(settings.gain != 0), settings.harder
    )
    covariances = classifiers.covariances(features[rows] - moments.means[components], components)
    classifiers.shape(covariances, has_rest)
    return moments, covariances, classifiers


def _sharpness(log_densities: Array, labels: Array) -> float:
    """The inverse temperature with the least class-balanced log loss."""
    from scipy.optimize import minimize_scalar  # slow to import, and live use never needs it
    from scipy.special import softmax

    weights = 1 / np.bincount(labels)[labels]

    def loss(sharpness: float) -> float:
        right = softmax(log_densities * sharpness, axis=1)[np.arange(len(labels)), labels]
        # The floor keeps a few mislabelled windows from deciding the result.
        return -float(weights @ np.log(0.99 * right + 0.01 / log_densities.shape[1]))

    # Never sharper than the densities themselves: perfectly separated folds would ask for infinity.
    return float(minimize_scalar(loss, bounds=(0.05, 1), method="bounded", options={"xatol": 0.005}).x)  # pyright: ignore


def fit_ensemble(
    features: Array, examples: Examples, settings: SignalSettings, has_rest: bool
) -> tuple[Ensemble, Array]:
    """Return the ensemble, and its out-of-fold choice for each example (-1 where there is none)."""
    n_examples, n_classes = len(features), int(examples.labels.max()) + 1
    log_densities = np.zeros((n_examples, len(VIEWS), n_classes))
    distances, novelty = np.zeros((n_examples, len(VIEWS))), np.zeros((n_examples, n_classes))
    scored = np.zeros(n_examples, dtype=bool)

    def score(classifiers: Discriminants, rows: Array) -> None:
        for row in np.flatnonzero(rows):
            classifiers.score(features[row], log_densities[row], novelty[row])
            distances[row] = classifiers.distances.min(axis=1)
        scored[rows] = True

    for fold in np.unique(examples.folds[examples.folds != NO_FOLD]):
        training = (examples.folds != fold) & (examples.folds != NO_FOLD)
        known = np.unique(examples.labels[training])
        if len(known) < 2:
            continue
        *_, classifiers = _fit(features, examples, training, settings, has_rest)
        score(classifiers, (examples.folds == fold) & np.isin(examples.labels, known))

    moments, covariances, classifiers = _fit(features, examples, np.ones(n_examples, dtype=bool), settings, has_rest)
    held_out = scored.copy()
    if not scored.any():  # trials too short to hold anything out
        score(classifiers, ~scored)

    labels = examples.labels[scored]
    views = log_densities[scored].swapaxes(0, 1)
    precision = np.array([precision_of(confusion_of(labels, view.argmax(axis=1), n_classes)) for view in views])
    own_novelty = novelty[scored, labels]
    moving = labels >= has_rest if labels.any() else slice(None)
    ensemble = Ensemble(
        has_rest=has_rest,
        moments=moments,
        covariances=covariances,
        sharpness=OVERLAP * np.array([_sharpness(view, labels) for view in views]),
        confidence=precision / precision.max(axis=0),
        reliability=np.array(RELIABILITY),
        usual_distances=np.median(distances[scored], axis=0) + 1e-9,
        usual_novelty=float(np.median(own_novelty[moving])),
    )

    choices = np.full(n_examples, -1)
    opinions, belief = np.zeros((len(VIEWS), n_classes)), np.zeros(n_classes)
    for row in np.flatnonzero(held_out):
        posteriors(log_densities[row], ensemble.sharpness, opinions)
        choices[row] = combine(opinions, ensemble.confidence, ensemble.reliability, belief)[2]
    return ensemble, choices
