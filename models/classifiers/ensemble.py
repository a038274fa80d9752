"""The default method: four base classifiers under online relative-confidence Dempster-Shafer fusion."""

from dataclasses import dataclass, replace

import numpy as np

from ...dsp.dempster import fuse_online
from ...dsp.kernel import Array
from ...dsp.tangent import without_rows
from ..signal.front_end import FrontEnd
from ..signal.settings import VIEWS, SignalSettings
from ..stored_arrays import require_shape
from .discriminants import MAX_RANK, Discriminants, Moments
from .evidence import Evidence


@dataclass(frozen=True, eq=False)
class Ensemble:
    """What was fitted. All but the first three fields come from out-of-fold predictions."""

    has_rest: bool
    moments: Moments
    covariances: Array
    """Of each component in each view's projected space."""
    sharpness: Array
    """Per view, one over the temperature of its posterior."""
    confidence: Array
    """Views x classes: the relative confidences."""
    reliability: Array
    """Per view, the share of its mass that it may commit at all."""
    usual_distances: Array
    usual_novelty: float

    @property
    def sources(self) -> tuple[str, ...]:
        return VIEWS

    def check(self, settings: SignalSettings, n_classes: int) -> None:
        self.moments.check(n_classes, settings.n_features)
        n_components = len(self.moments.owners)
        width = min(n_components - 1, MAX_RANK)
        require_shape(self.covariances, len(VIEWS), n_components, width, width)
        require_shape(self.confidence, len(VIEWS), n_classes)
        for per_view in (self.sharpness, self.reliability, self.usual_distances):
            require_shape(per_view, len(VIEWS))


class EnsembleJudge:
    def __init__(self, ensemble: Ensemble, front_end: FrontEnd) -> None:
        self._ensemble, self._front_end = ensemble, front_end
        self._calibrated = front_end.settings.gain != 0
        self._complete = self._build(self._calibrated)
        self._complete.shape(ensemble.covariances, ensemble.has_rest)
        self.evidence = Evidence(*ensemble.confidence.shape)
        self._log_densities = np.zeros_like(ensemble.confidence)
        self._strain = np.zeros(len(VIEWS))
        self.use_channels(self._calibrated)

    def _build(self, usable: Array) -> Discriminants:
        settings, moments = self._front_end.settings, self._ensemble.moments
        if (usable != self._calibrated).any():
            # A matrix logarithm mixes the channels, so losing one shifts the features of the others.
            means, tangent = moments.means.copy(), slice(*settings.view_bounds[VIEWS.index("covariance")])
            means[:, tangent] = without_rows(means[:, tangent], np.repeat(usable, settings.n_copies))
            moments = replace(moments, means=means)
        return Discriminants(moments, settings.view_bounds, settings.features_of(usable), settings.harder)

    def use_channels(self, usable: Array) -> bool:
        share = usable.sum() / self._calibrated.sum()
        if share <= 0.5:
            return False
        self._usable = usable.copy()
        self._reliability = self._ensemble.reliability * share
        self._classifiers = self._complete
        if share < 1:
            # New projections have new axes, so of a component's shape only its size carries over.
            self._classifiers = self._build(usable)
            covariances = self._ensemble.covariances
            width = covariances.shape[2]
            sizes = np.trace(covariances, axis1=2, axis2=3) / width
            self._classifiers.shape(sizes[:, :, None, None] * np.eye(width), self._ensemble.has_rest)
        return True

    def restart(self) -> None:
        self._strain[:] = 0

    def weigh(self) -> None:
        ensemble, evidence = self._ensemble, self.evidence
        features = self._front_end.features(self._usable)
        self._classifiers.score(features, self._log_densities, evidence.novelty, self._ensemble.usual_novelty)
        evidence.doubt, evidence.conflict, evidence.leader, evidence.best = fuse_online(
            self._log_densities,
            self._classifiers.distances,
            ensemble.sharpness,
            ensemble.confidence,
            self._reliability,
            ensemble.usual_distances,
            self._strain,
            evidence.opinions,
            evidence.trust,
            evidence.belief,
        )
