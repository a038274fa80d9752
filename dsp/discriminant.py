"""The base classifiers at run time: a projection, then a Student-t density per component."""

import numpy as np

from .kernel import Array, kernel

DEGREES_OF_FREEDOM = 6.0
UNSEEN = 1e6
"""The distance to a class that has no component."""


@kernel
def score_views(
    features: Array,
    bounds: Array,
    ranks: Array,
    projections: Array,
    centres: Array,
    whiteners: Array,
    log_scales: Array,
    owners: Array,
    log_densities: Array,
    distances: Array,
) -> None:
    """Fill `log_densities` and `distances` (both views x classes) for one feature vector.

    A class's density is the sum over the components that it owns. Its distance is the squared
    Mahalanobis distance to the nearest of them, per dimension.
    """
    projected, error = np.empty(projections.shape[1]), np.empty(projections.shape[1])
    for view in range(len(bounds)):
        rank = ranks[view]
        values = features[bounds[view, 0] : bounds[view, 1]]
        for row in range(rank):
            weights = projections[view, row, bounds[view, 0] :]
            total = 0.0
            for i in range(len(values)):
                total += weights[i] * values[i]
            projected[row] = total
        log_densities[view, :] = -UNSEEN
        distances[view, :] = UNSEEN
        for component in range(len(owners)):
            error[:] = 0.0
            for row in range(rank):
                offset = projected[row] - centres[view, component, row]
                for column in range(rank):
                    error[column] += whiteners[view, component, row, column] * offset
            squared = 0.0
            for column in range(rank):
                squared += error[column] * error[column]
            tail = 0.5 * (DEGREES_OF_FREEDOM + rank) * np.log1p(squared / DEGREES_OF_FREEDOM)
            owner = owners[component]
            log_densities[view, owner] = np.logaddexp(log_densities[view, owner], log_scales[view, component] - tail)
            distances[view, owner] = min(distances[view, owner], squared / rank)


@kernel
def score_novelty(
    features: Array, whitener: Array, centres: Array, owners: Array, projected_distances: Array, out: Array
) -> None:
    """Per class, the log of the projected distance times the distance in the whole feature space.

    The second sees what the projection throws away. `whitener` is lower triangular.
    """
    values = features.astype(np.float32)
    whitened = np.empty_like(values)
    for row in range(len(values)):
        total = np.float32(0.0)
        for column in range(row + 1):
            total += whitener[row, column] * values[column]
        whitened[row] = total
    out[:] = UNSEEN
    for component in range(len(owners)):
        squared = np.float32(0.0)
        for i in range(len(values)):
            error = whitened[i] - centres[component, i]
            squared += error * error
        out[owners[component]] = min(out[owners[component]], squared)
    for k in range(len(out)):
        out[k] = np.log(out[k] * projected_distances[k] + 1e-12)
