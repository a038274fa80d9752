"""The profile format, spelled out: what is stored under which key, and how each older version is brought up to date.

A field may be renamed freely, since only its entry here follows it. Any change to a key, or to what a value means,
needs a new `VERSION` and a migration. So does renaming a feature view or a classifier of `methods`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..calibration.fitted import Fitted
from ..classifiers.discriminants import Moments
from ..classifiers.ensemble import Ensemble
from ..classifiers.stored_method import StoredMethod
from ..signal.effort import Efforts, Onset
from ..signal.health import HealthLimits
from ..signal.settings import SignalSettings
from ..trial import Trial

NAME = "myofuse-profile"
VERSION = 1


@dataclass(frozen=True, eq=False)
class Contents:
    trials: tuple[Trial, ...]
    fitted: Fitted
    created: str
    source: dict[str, str]
    n_refreshed: int

    def __post_init__(self) -> None:
        if not 0 <= self.n_refreshed < len(self.trials):
            raise ValueError("the trials are miscounted")
        for trial in self.trials:
            if trial.samples.shape[1:] != (self.fitted.settings.n_channels,) or not trial.samples.size:
                raise ValueError("a trial does not have the profile's channels")


def _keys(keys: str, **renamed: str) -> dict[str, str]:
    """Each stored key's field: the one of the same name, unless `renamed` says otherwise."""
    return {key: renamed.get(key, key) for key in keys.split()}


LAYOUT: dict[type, dict[str, str]] = {
    Contents: _keys("trials fitted created source n_refreshed"),
    Trial: _keys("samples gesture"),
    Fitted: _keys("settings classes health onset efforts classifier confusion method"),
    SignalSettings: _keys("rate gain mains decimation hop n_hops bandpass notch band_edges n_copies"),
    HealthLimits: _keys("flat_length least_swing loudest most_hum most_contrast"),
    Onset: _keys("rest_levels on off"),
    Efforts: _keys("patterns full"),
    Ensemble: _keys("has_rest moments covariances sharpness confidence reliability usual_distances usual_novelty"),
    Moments: _keys("owners means covariance"),
    StoredMethod: _keys("name recipe sources unmixing features labels confidence accuracy thresholds"),
}

MIGRATIONS: dict[int, Callable[[Any], Any]] = {}
"""Per version, from its JSON to that of the next."""


def migrated(plain: Any, version: int) -> Any:
    for step in range(version, VERSION):
        plain = MIGRATIONS[step](plain)
    return plain
