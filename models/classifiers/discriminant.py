"""The discriminant: a mixture of Student-t components per class, in the space where the classes differ."""

import numpy as np

from ...dsp.discriminant import score_components
from ...dsp.kernel import Array
from ..signal.layout import EnvelopeLayout, FeatureLayout
from ..stored_arrays import require_shape
from .base import Arrays, BaseClassifier, Lesson
from .space import SHRINKAGE, Space

POOLING = 0.6
"""Of each component's covariance, towards the pooled one."""


class Discriminant(BaseClassifier):
    name = "discriminant"
    reliability = 0.975
    allowed_misfit = 1.2
    sharpness = 0.5  # Dempster's rule takes the sources as independent, but they share one signal
    memory = 0.25

    @classmethod
    def fit(cls, lesson: Lesson, space: Space, is_final: bool) -> Arrays:
        components, centres = lesson.components[0], space.place(space.means)
        residuals = space.place(lesson.features) - centres[components]
        own = np.array([(r := residuals[components == c]).T @ r / len(r) for c in range(len(centres))])
        lower = np.linalg.cholesky((1 - POOLING) * own + POOLING * np.eye(space.rank) + space.blurs[:, None])
        whiteners = np.linalg.inv(lower)
        affine = np.concatenate([whiteners, -whiteners @ centres[..., None]], axis=3)
        rows, columns = np.tril_indices(space.rank + 1)
        steps = np.einsum("vcij,vj->vci", whiteners, space.projections[:, :, :-1] @ lesson.layout.harder)
        curvatures = (steps**2).sum(axis=2) * (space.owners >= lesson.has_rest)  # a louder rest is not rest
        log_scales = -np.log(np.diagonal(lower, axis1=2, axis2=3)).sum(axis=2)
        forms = (affine.swapaxes(2, 3) @ affine)[..., rows, columns] * np.where(rows == columns, 1, 2)
        return {
            "quadratics": forms.astype(np.float32),
            "slopes": np.dstack([np.einsum("vci,vcij->vcj", steps, affine), curvatures, log_scales]),
        }

    def __init__(self, arrays: Arrays, space: Space, layout: FeatureLayout, n_classes: int) -> None:
        super().__init__(arrays, space, layout, n_classes)
        if isinstance(layout, EnvelopeLayout):  # with so few features, distances scatter more
            self.allowed_misfit = 2.0
        shape = (len(space.variants), len(space.owners))
        require_shape(arrays["quadratics"], *shape, (space.rank + 1) * (space.rank + 2) // 2, dtype=np.float32)
        require_shape(arrays["slopes"], *shape, space.rank + 3)
        variances = np.abs(space.covariance.diagonal()).astype(np.float64)
        self._precisions = 1 / ((1 - SHRINKAGE) * variances + SHRINKAGE * variances.mean() + 1e-9)
        self._model: tuple[Array, ...] = ()

    def use_channels(self, usable: Array, variant: int | None) -> bool:
        if variant is not None:
            own = (np.ascontiguousarray(self._arrays[key][variant]) for key in ("quadratics", "slopes"))
            weights = self._precisions * self._layout.features_of(usable)
            self._model = (*own, self._space.owners, self._space.means, weights, self._layout.harder)
        return variant is not None

    def score(self, features: Array, coordinates: Array, out: Array) -> float:
        return score_components(features, coordinates, *self._model, out)  # pyright: ignore[reportCallIssue]
