"""The papers' classifiers that scikit-learn lacks, with its interface.

`predict_proba` gives confidences from 0 to 1, which need not sum to 1. One that may abstain has `assigns`.
"""

from typing import Any, Self

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit, logit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import polynomial_kernel, rbf_kernel
from sklearn.neighbors import NearestNeighbors
from sklearn.neural_network import BernoulliRBM, MLPClassifier

from ...dsp.kernel import Array


class _Classifier(ClassifierMixin, BaseEstimator):
    def _targets(self, y: Array) -> Array:
        self.classes_ = np.unique(y)
        return (y[:, None] == self.classes_).astype(np.float64)

    def predict_proba(self, x: Array) -> Array:
        raise NotImplementedError

    def predict(self, x: Array) -> Array:
        return self.classes_[self.predict_proba(x).argmax(axis=1)]


class BackPropagation(_Classifier):
    """A logistic output per class, over a hidden layer half as wide as the input."""

    def fit(self, x: Array, y: Array) -> Self:
        hidden = [max(x.shape[1] // 2, 2)]
        network = MLPClassifier(hidden, "logistic", learning_rate_init=0.01, max_iter=400, random_state=0)
        self.network_ = network.fit(x, self._targets(y))
        return self

    def predict_proba(self, x: Array) -> Array:
        return np.asarray(self.network_.predict_proba(x))

    def assigns(self, confidences: Array) -> Array:
        return (confidences > 0.5).sum(axis=1) == 1


class Certainty(_Classifier):
    """Templates. For the two nearest, the certainty of the shape times that of the shape against the other."""

    def __init__(self, surest_share: float = 1.0, least: float = 0.2) -> None:
        """A template is the mean of that share of its examples that has the highest certainty."""
        self.surest_share, self.least = surest_share, least

    def fit(self, x: Array, y: Array) -> Self:
        targets = self._targets(y)
        self.templates_ = targets.T @ x / targets.sum(axis=0)[:, None]
        certainty = self.predict_proba(x)
        for k, own in enumerate(targets.T.astype(bool)):
            surest = certainty[own, k] >= np.quantile(certainty[own, k], 1 - self.surest_share)
            self.templates_[k] = x[own][surest].mean(axis=0)
        return self

    def predict_proba(self, x: Array) -> Array:
        squared = cdist(x, self.templates_, "sqeuclidean")
        shape = np.maximum(1 - squared / ((self.templates_**2).sum(axis=1) + 1e-300), 0)
        if squared.shape[1] == 1:
            return shape
        nearest = np.argsort(squared, axis=1)[:, :2]
        first, second = np.take_along_axis(squared, nearest, axis=1).T
        rivalry, relative = first / (2 * second + 1e-300), np.zeros_like(squared)
        np.put_along_axis(relative, nearest, np.column_stack([1 - rivalry, rivalry]), axis=1)
        return shape * relative

    def assigns(self, confidences: Array) -> Array:
        return confidences.max(axis=1) > self.least


class FuzzyNeighbours(_Classifier):
    """Fuzzy k-NN: the neighbours' own soft memberships, weighted by their inverse squared distance."""

    def __init__(self, n_neighbours: int = 5, least: float = 0.4) -> None:
        self.n_neighbours, self.least = n_neighbours, least

    def fit(self, x: Array, y: Array) -> Self:
        targets = self._targets(y)
        self.index_: Any = NearestNeighbors(n_neighbors=min(self.n_neighbours, len(x) - 1)).fit(x)
        self.memberships_ = 0.51 * targets + 0.49 * targets[self.index_.kneighbors()[1]].mean(axis=1)
        return self

    def predict_proba(self, x: Array) -> Array:
        distances, neighbours = self.index_.kneighbors(x)
        weights = 1 / (distances**2 + 1e-100)
        return np.einsum("nk,nkc->nc", weights / weights.sum(axis=1, keepdims=True), self.memberships_[neighbours])

    def assigns(self, confidences: Array) -> Array:
        return confidences.max(axis=1) > self.least


class BeliefNetwork(_Classifier):
    """Two stacked RBMs, an output layer by least squares (an extreme learning machine), then back-propagation."""

    def __init__(self, first: int = 32, second: int = 32) -> None:
        self.first, self.second = first, second

    def fit(self, x: Array, y: Array) -> Self:
        targets, weights, biases = self._targets(y), [], []
        self.centre_, self.spread_ = x.mean(axis=0), x.std(axis=0) + 1e-12
        inputs = hidden = self._squash(x)
        for size in (self.first, self.second):
            machine: Any = BernoulliRBM(size, batch_size=32, n_iter=5, random_state=0).fit(hidden)
            weights.append(np.ascontiguousarray(machine.components_.T))
            biases.append(machine.intercept_hidden_)
            hidden = machine.transform(hidden)
        output: Any = Ridge(1e-3).fit(hidden, logit(0.1 + 0.8 * targets))
        # A first step builds the network, whose weights are then replaced.
        network: Any = MLPClassifier([self.first, self.second], "logistic", solver="lbfgs", max_iter=1, random_state=0)
        network.fit(inputs, targets)
        network.coefs_, network.intercepts_ = [*weights, output.coef_.T], [*biases, output.intercept_]
        self.network_ = network.set_params(warm_start=True, max_iter=150).fit(inputs, targets)
        return self

    def _squash(self, x: Array) -> Array:
        return expit((x - self.centre_) / self.spread_)

    def predict_proba(self, x: Array) -> Array:
        return np.asarray(self.network_.predict_proba(self._squash(x)))


class CombinedKernelLSSVM(_Classifier):
    """Least-squares SVM, one against the rest, with the kernel mix * RBF + (1 - mix) * polynomial."""

    def __init__(self, mix: float = 0.5, gamma: float = 1.0, degree: int = 2, penalty: float = 10.0) -> None:
        self.mix, self.gamma, self.degree, self.penalty = mix, gamma, degree, penalty

    def _kernel(self, x: Array) -> Array:
        local = rbf_kernel(x, self.examples_, self.gamma)
        return self.mix * local + (1 - self.mix) * polynomial_kernel(x, self.examples_, self.degree, gamma=1)

    def fit(self, x: Array, y: Array) -> Self:
        self.examples_, ones = x, np.ones((len(x), 1))
        system = np.block([[np.zeros((1, 1)), ones.T], [ones, self._kernel(x) + np.eye(len(x)) / self.penalty]])
        self.solution_ = np.linalg.solve(system, np.pad(2 * self._targets(y) - 1, ((1, 0), (0, 0))))
        return self

    def decision_function(self, x: Array) -> Array:
        return self._kernel(x) @ self.solution_[1:] + self.solution_[0]

    def predict_proba(self, x: Array) -> Array:
        return softmax(3 * self.decision_function(x), axis=1)
