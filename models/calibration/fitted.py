"""All that was fitted to a wearer's trials."""

from dataclasses import dataclass

import numpy as np

from ...dsp.kernel import Array
from ..classifiers.ensemble import Ensemble, EnsembleJudge
from ..classifiers.evidence import Judge
from ..classifiers.stored_method import StoredMethod
from ..names import class_names, gesture_name
from ..signal.effort import Efforts, Onset
from ..signal.front_end import FrontEnd
from ..signal.health import HealthLimits
from ..signal.settings import SignalSettings
from ..stored_arrays import require_shape


@dataclass(frozen=True, eq=False)
class Fitted:
    settings: SignalSettings
    classes: tuple[str, ...]
    """Rest first, if it was recorded."""
    health: HealthLimits
    onset: Onset
    efforts: Efforts
    classifier: Ensemble
    confusion: Array
    """Held-out windows, by true and chosen class."""
    method: StoredMethod | None = None
    """If there is one it judges, and `classifier` serves only to find how the band sits."""

    def __post_init__(self) -> None:
        n_classes, n_channels = len(self.classes), self.settings.n_channels
        if class_names(map(gesture_name, self.classes)) != self.classes:
            raise ValueError("the gestures' names are not valid")
        self.settings.check()
        self.health.check(n_channels)
        require_shape(self.onset.rest_levels, n_channels)
        self.efforts.check(n_classes, n_channels)
        self.classifier.check(self.settings, n_classes)
        require_shape(self.confusion, n_classes, n_classes, dtype=np.int64)
        if self.method:
            self.method.check(self.settings, n_classes)

    @property
    def in_use(self) -> Ensemble | StoredMethod:
        return self.method or self.classifier

    @property
    def method_name(self) -> str:
        return self.method.name if self.method else "default"

    def judge(self, front_end: FrontEnd) -> Judge:
        if self.method is None:
            return EnsembleJudge(self.classifier, front_end)
        from ..methods.judge import PanelJudge

        return PanelJudge(self.method, front_end)
