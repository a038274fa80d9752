"""The base classifiers at run time: a projection, then a Student-t density per component."""

import numpy as np

from .kernel import Array, kernel

DEGREES_OF_FREEDOM = 6.0
UNSEEN = 1e6
"""The distance to a class that has no component."""
MOST_EXTRA_EFFORT, EXTRA_EFFORT_COST = 1.4, 0.3
"""A contraction up to e^1.4 = 4 times as hard as a calibrated one is still that gesture, at a small cost."""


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
    """Fill `log_densities` (views x classes) and `distances` (views x components) for one feature vector.

    A component's squared Mahalanobis distance is its row of `quadratics` times the pairwise products of
    (projected features, 1), in the order of a lower triangle: one long sum, which suits SIMD.
    A class's density is the sum over the components that it owns.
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
        for k in range(log_densities.shape[1]):
            log_densities[view, k] = -UNSEEN
        for component in range(len(owners)):
            squared = 0.0
            for i in range(len(products)):
                squared += quadratics[view, component, i] * products[i]
            tail = 0.5 * (DEGREES_OF_FREEDOM + ranks[view]) * np.log(1 + abs(squared) / DEGREES_OF_FREEDOM)
            owner, density = owners[component], log_scales[view, component] - tail
            larger, gap = max(log_densities[view, owner], density), abs(log_densities[view, owner] - density)
            log_densities[view, owner] = larger + (np.log(1 + np.exp(-gap)) if gap < 30 else 0.0)
            distances[view, component] = abs(squared)


@kernel
def score_novelty(
    features: Array,
    whitener: Array,
    centres: Array,
    harder: Array,
    slopes: Array,
    owners: Array,
    projected_distances: Array,
    usual: float,
    out: Array,
) -> None:
    """Per class, the log of the projected distance times the distance in the whole feature space, less `usual`.

    The second sees what the projection throws away. `whitener` is lower triangular, and `harder` is the
    whitened step of e times the effort. A row of `slopes` says how that step changes a component's
    projected distance: weights on the features, then a constant, then the curvature (0: it may not be taken).
    """
    n = len(features)
    values, whitened = features.astype(np.float32), np.empty(n, dtype=np.float32)
    step_squared = 1e-30
    for row in range(n):
        total = np.float32(0.0)
        # Running on into the zeros, to a whole SIMD block, is quicker than stopping at the diagonal.
        for column in range(min(n, (row | 31) + 1)):
            total += whitener[row, column] * values[column]
        whitened[row] = total
        step_squared += harder[row] * harder[row]
    for k in range(len(out)):
        out[k] = UNSEEN
    for component in range(len(owners)):
        whole = along = np.float32(0.0)
        for i in range(n):
            error = whitened[i] - centres[component, i]
            whole += error * error
            along += error * harder[i]
        novelty = np.log(whole * projected_distances[component] + 1e-12)
        extra = min(along / step_squared, MOST_EXTRA_EFFORT)
        if extra > 0 and slopes[component, n + 1] > 0:
            slope = slopes[component, n]
            for i in range(n):
                slope += slopes[component, i] * features[i]
            projected = projected_distances[component] - extra * (2 * slope - extra * slopes[component, n + 1])
            softer = abs(projected * (whole - extra * (2 * along - extra * step_squared)))
            novelty = min(novelty, np.log(softer + 1e-12) + EXTRA_EFFORT_COST * extra)
        out[owners[component]] = min(out[owners[component]], novelty - usual)
