"""The papers' transformers that scikit-learn lacks, with its interface."""

from typing import Any, Self

import numpy as np
import skfuzzy
from scipy import linalg
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import NearestNeighbors

from ...dsp.kernel import Array


class LocallyLinearCoordination(TransformerMixin, BaseEstimator):
    """Fit a mixture of local linear models, then align them so that each point keeps its neighbours' weights."""

    def __init__(self, n_components: int = 10, n_models: int = 6, n_neighbours: int = 12) -> None:
        self.n_components, self.n_models, self.n_neighbours = n_components, n_models, n_neighbours

    def _local(self, x: Array) -> Array:
        """Each model's coordinates and a constant, times its responsibility."""
        coordinates = np.einsum("nmd,mdk->nmk", x[:, None] - self.mixture_.means_, self.axes_)
        padded = np.pad(coordinates, ((0, 0), (0, 0), (0, 1)), constant_values=1)
        return (self.mixture_.predict_proba(x)[..., None] * padded).reshape(len(x), -1)

    def fit(self, x: Array, y: object = None) -> Self:
        self.mixture_: Any = GaussianMixture(self.n_models, reg_covar=1e-2, random_state=0).fit(x)
        self.axes_ = np.linalg.eigh(self.mixture_.covariances_)[1][..., -self.n_components :]
        neighbours = NearestNeighbors(n_neighbors=self.n_neighbours).fit(x).kneighbors()[1]
        offsets = x[neighbours] - x[:, None]
        gram = offsets @ offsets.swapaxes(1, 2)
        gram += (1e-3 * np.trace(gram, axis1=1, axis2=2)[:, None, None] + 1e-12) * np.eye(self.n_neighbours)
        weights = np.linalg.solve(gram, np.ones((*neighbours.shape, 1)))
        local = self._local(x)
        errors = local - (weights / weights.sum(axis=1, keepdims=True) * local[neighbours]).sum(axis=1)
        ridge = 1e-6 * np.eye(local.shape[1])
        vectors = linalg.eigh(errors.T @ errors + ridge, local.T @ local + ridge)[1]
        self.alignment_ = vectors[:, 1 : self.n_components + 1]  # the first is the constant
        return self

    def transform(self, x: Array) -> Array:
        return self._local(x) @ self.alignment_


class FuzzyMemberships(TransformerMixin, BaseEstimator):
    """Memberships in fuzzy C-means clusters. With many features, the usual fuzziness of 2 merges all centres."""

    def __init__(self, n_clusters: int = 30, fuzziness: float = 1.2) -> None:
        self.n_clusters, self.fuzziness = n_clusters, fuzziness

    def fit(self, x: Array, y: object = None) -> Self:
        start = np.random.default_rng(0).dirichlet(np.full(self.n_clusters, 0.1), len(x)).T
        self.centres_ = skfuzzy.cmeans(x.T, self.n_clusters, self.fuzziness, 1e-3, 100, init=start)[0]
        return self

    def transform(self, x: Array) -> Array:
        return softmax(-np.log(cdist(x, self.centres_, "sqeuclidean") + 1e-12) / (self.fuzziness - 1), axis=1)
