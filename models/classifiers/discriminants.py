"""The base classifiers: per view, a shrinkage-LDA projection and a Student-t mixture per class."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import lapack

from ...dsp.discriminant import score_novelty, score_views
from ...dsp.kernel import Array
from ..stored_arrays import require_shape

SHRINKAGE = 0.05
"""Of the pooled covariance, towards a sphere."""
POOLING = 0.7
"""Of each component's covariance, towards the pooled one."""
MAX_RANK = 32


def split_components(labels: Array, rising: Array, activity: Array) -> tuple[Array, Array]:
    """Give each class two components: its rise and its hold, or else its weaker and stronger half.

    Returns each window's component and each component's class.
    """
    components, owners = np.zeros(len(labels), dtype=np.int64), []
    for label in np.unique(labels):
        own = labels == label
        first = rising[own]
        if min(first.sum(), (~first).sum()) < 3:
            first = np.argsort(np.argsort(activity[own], kind="stable")) < own.sum() // 2
        if min(first.sum(), (~first).sum()) < 3:
            first = np.zeros_like(first)
        components[own] = len(owners) + first
        owners += [label] * (1 + first.any())
    return components, np.array(owners, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Moments:
    """All that is needed to build the classifiers again without some of the features."""

    owners: Array
    means: Array
    covariance: Array
    """Pooled over the components, before shrinkage."""

    @classmethod
    def fit(cls, features: Array, components: Array, owners: Array) -> Self:
        from sklearn.covariance import EmpiricalCovariance  # training only: slow to import

        means = np.array([features[components == component].mean(axis=0) for component in range(len(owners))])
        pooled = EmpiricalCovariance(store_precision=False, assume_centered=True).fit(features - means[components])
        return cls(owners, means, np.asarray(pooled.covariance_))

    def whiten(self, kept: Array) -> Array:
        """Lower-triangular matrix that gives the `kept` features unit pooled covariance."""
        covariance = (1 - SHRINKAGE) * self.covariance[np.ix_(kept, kept)]
        covariance += (SHRINKAGE * self.covariance.diagonal()[kept].mean() + 1e-9) * np.eye(len(kept))
        inverse, _ = lapack.dtrtri(np.linalg.cholesky(covariance), lower=1)  # pyright: ignore
        return inverse

    def check(self, n_classes: int, n_features: int) -> None:
        n_components = len(self.owners)
        require_shape(self.owners, n_components, dtype=np.int64)
        require_shape(self.means, n_components, n_features)
        require_shape(self.covariance, n_features, n_features)
        if set(self.owners.tolist()) != set(range(n_classes)):
            raise ValueError("the components do not match the gestures")


class Discriminants:
    """The base classifiers for one set of features, as the plain arrays that the kernels take."""

    def __init__(self, moments: Moments, bounds: Array, mask: Array, harder: Array) -> None:
        """Fit the projections to the features in `mask`; `shape` must follow. See `SignalSettings.harder`."""
        n_views, (n_components, n_features) = len(bounds), moments.means.shape
        width = min(n_components - 1, MAX_RANK)
        self.bounds, self.owners = bounds, moments.owners
        self.ranks = np.zeros(n_views, dtype=np.int64)
        self.projections = np.zeros((n_views, width, n_features))
        self.whitener = np.zeros((n_features, n_features), dtype=np.float32)
        for view, (start, end) in enumerate(bounds):
            kept = start + np.flatnonzero(mask[start:end])
            whitener = moments.whiten(kept)
            means = (moments.means - moments.means.mean(axis=0))[:, kept] @ whitener.T
            directions = np.linalg.svd(means, full_matrices=False)[2][:width]
            self.ranks[view] = len(directions)
            self.projections[view][: len(directions), kept] = directions @ whitener
            if view == n_views - 1:
                self.whitener[np.ix_(kept, kept)] = whitener
        self.centres = moments.means @ self.projections.swapaxes(1, 2)
        self.whitened_centres = (moments.means @ self.whitener.T).astype(np.float32)
        self.whitened_harder = (self.whitener @ harder).astype(np.float32)
        self._projected_harder = self.projections[-1] @ harder
        self._log_dimensions = float(np.log(mask.sum() * self.ranks[-1]))
        self.distances = np.zeros((n_views, n_components))
        """Of the last window scored."""

    def covariances(self, residuals: Array, components: Array) -> Array:
        """Views x components x width x width, from each window's offset from its component's mean."""
        width = self.projections.shape[1]
        result = np.empty((len(self.bounds), len(self.owners), width, width))
        for component in range(len(self.owners)):
            projected = self.projections @ residuals[components == component].T
            result[:, component] = projected @ projected.swapaxes(1, 2) / projected.shape[2]
        return (1 - POOLING) * result + POOLING * np.eye(width)

    def shape(self, covariances: Array, has_rest: bool) -> None:
        """Give the components their own covariances in the projected spaces."""
        lower = np.linalg.cholesky(covariances)
        whiteners = np.linalg.inv(lower)
        affine = np.concatenate([whiteners, -whiteners @ self.centres[..., None]], axis=3)
        rows, columns = np.tril_indices(affine.shape[3])
        forms = (affine.swapaxes(2, 3) @ affine)[..., rows, columns]
        self.quadratics = np.ascontiguousarray(forms * np.where(rows == columns, 1, 2))
        steps = whiteners[-1] @ self._projected_harder
        linear = np.einsum("ci,cij->cj", steps, affine[-1])
        curvature = (steps**2).sum(axis=1) * (self.owners >= has_rest)  # a louder rest is not rest
        self._slopes = np.column_stack([linear[:, :-1] @ self.projections[-1], linear[:, -1], curvature])
        real = np.arange(lower.shape[2]) < self.ranks[:, None, None]
        self.log_scales = -(np.log(np.diagonal(lower, axis1=2, axis2=3)) * real).sum(axis=2)

    def score(self, features: Array, log_densities: Array, novelty: Array, usual_novelty: float = 0.0) -> None:
        """Fill the two arrays for one window."""
        score_views(
            features,
            self.bounds,
            self.ranks,
            self.projections,
            self.quadratics,
            self.log_scales,
            self.owners,
            log_densities,
            self.distances,
        )
        score_novelty(
            features,
            self.whitener,
            self.whitened_centres,
            self.whitened_harder,
            self._slopes,
            self.owners,
            self.distances[-1],
            usual_novelty + self._log_dimensions,
            novelty,
        )
