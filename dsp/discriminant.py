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
    quadratics: Array,
    log_scales: Array,
    owners: Array,
    log_densities: Array,
    distances: Array,
) -> None:
    """Fill `log_densities` and `distances` (both views x classes) for one feature vector.

    A component's squared Mahalanobis distance is its row of `quadratics` times the pairwise products of
    (projected features, 1), in the order of a lower triangle: one long sum, which suits SIMD.
    A class's density is the sum over the components that it owns; its distance, per dimension, is
    that of the nearest.
    """
    width = projections.shape[1]
    projected, products = np.ones(width + 1), np.empty(quadratics.shape[2])
    for view in range(len(bounds)):
        for row in range(width):
            total = 0.0
            for i in range(np.uint64(bounds[view, 0]), np.uint64(bounds[view, 1])):
                total += projections[view, row, i] * features[i]
            projected[row] = total
        for row in range(width + 1):
            start, value = np.uint64(row * (row + 1) // 2), projected[row]
            for column in range(np.uint64(row + 1)):
                products[start + column] = value * projected[column]
        for k in range(distances.shape[1]):
            log_densities[view, k], distances[view, k] = -UNSEEN, UNSEEN
        for component in range(len(owners)):
            squared = 0.0
            for i in range(len(products)):
                squared += quadratics[view, component, i] * products[i]
            tail = 0.5 * (DEGREES_OF_FREEDOM + ranks[view]) * np.log(1 + abs(squared) / DEGREES_OF_FREEDOM)
            owner, density = owners[component], log_scales[view, component] - tail
            larger, gap = max(log_densities[view, owner], density), abs(log_densities[view, owner] - density)
            log_densities[view, owner] = larger + (np.log(1 + np.exp(-gap)) if gap < 30 else 0.0)
            distances[view, owner] = min(distances[view, owner], abs(squared) / ranks[view])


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
