"""A wearer's profile: the calibration recordings, and all that was fitted to them."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ..dsp.kernel import Array
from . import profile_file
from .effort import Efforts, Onset
from .ensemble import Ensemble, EnsembleJudge
from .errors import ProfileError, require_shape
from .evidence import Judge
from .front_end import FrontEnd
from .health import HealthLimits
from .settings import SignalSettings
from .stored_method import StoredMethod
from .trial import RATE_TOLERANCE, REST, Trial, class_names, gesture_name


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
        require_shape(self.confusion, n_classes, n_classes)
        if self.method:
            self.method.check(self.settings, n_classes)

    @property
    def in_use(self) -> Ensemble | StoredMethod:
        return self.method or self.classifier

    def judge(self, front_end: FrontEnd) -> Judge:
        if self.method is None:
            return EnsembleJudge(self.classifier, front_end)
        from .methods.live import PanelJudge

        return PanelJudge(self.method, front_end)


@dataclass(frozen=True, eq=False)
class Profile:
    """Made by `calibrate`, `refresh` or `Profile.load`, and never changed."""

    trials: tuple[Trial, ...] = field(repr=False)
    """The recordings that it was fitted to."""
    _fitted: Fitted = field(repr=False)
    created: str
    """When it was fitted, in ISO 8601."""
    _source: dict[str, str] = field(default_factory=dict, repr=False)
    """The command-line options that opened the source at calibration."""
    _n_refreshed: int = field(default=0, repr=False)
    """How many of the last trials came from refreshes."""

    @property
    def rate(self) -> float:
        return self._fitted.settings.rate

    @property
    def n_channels(self) -> int:
        return self._fitted.settings.n_channels

    @property
    def gestures(self) -> tuple[str, ...]:
        """What it can command, in the order of the control stream; rest is not among them."""
        return tuple(name for name in self._fitted.classes if name != REST)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one file, atomically: after a failure an older file at `path` is intact."""
        profile_file.write(self, Path(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Raises `ProfileError` for a file that is missing, damaged, foreign or from a newer release."""
        return profile_file.read(cls, Path(path))


def check_fit(profile: Profile, n_channels: int, rate: float) -> None:
    """Refuse a signal that is not of the kind that `profile` was calibrated on."""
    if n_channels != profile.n_channels:
        raise ProfileError(
            f"The profile was calibrated on {profile.n_channels} channels, but the signal has {n_channels}. "
            "Pick the same channels (--channels), or calibrate with this source."
        )
    if abs(rate / profile.rate - 1) > RATE_TOLERANCE:
        raise ProfileError(
            f"The profile was calibrated at {profile.rate:g} Hz, but the signal comes at {rate:g} Hz. "
            "Set the device to the same rate, or calibrate with this source."
        )
