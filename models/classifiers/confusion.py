"""Figures from a confusion matrix (true class x chosen class)."""

import numpy as np

from ...dsp.kernel import Array


def confusion_of(labels: Array, choices: Array, n_classes: int) -> Array:
    """Counts of windows; a negative choice is not counted."""
    counted = choices >= 0
    cells = np.bincount(labels[counted] * n_classes + choices[counted], minlength=n_classes**2)
    return cells.reshape(n_classes, n_classes).astype(np.int64)


def shares_of(confusion: Array) -> Array:
    """Each row as shares of its windows; the diagonal is each class's accuracy."""
    return confusion / np.maximum(confusion.sum(axis=1, keepdims=True), 1)


def precision_of(confusion: Array) -> Array:
    """How often each choice is right if all classes are equally common; one half where it was never made."""
    shares = shares_of(confusion)
    return (shares.diagonal() + 0.01) / (shares.sum(axis=0) + 0.02)
