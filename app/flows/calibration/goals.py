"""What a guided calibration is for: a new profile, a refresh, or further gestures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....drivers.source import Array
from ....models.calibration.fitting import fit
from ....models.calibration.placement import telling_gesture
from ....models.learning import calibrate, method_of, refresh, refresh_with_placement
from ....models.names import REST
from ....models.profile import Profile, fitted_of
from ....models.trial import Trial
from ...errors import UsageError
from .plan import Cue, calibration_plan

Recorded = dict[Cue, Array]


@dataclass(frozen=True)
class Goal:
    plan: list[Cue]
    build: Callable[[Recorded, float], tuple[Profile, str]]
    """From the repetitions and their rate, the profile and a remark on it."""
    is_refresh: bool = False


def _trials(recorded: Recorded) -> list[Trial]:
    return [Trial(np.asarray(samples), cue.gesture) for cue, samples in recorded.items()]


def new_profile(gestures: Sequence[str], n_positions: int, method: str = "default") -> Goal:
    plan = calibration_plan(gestures, n_positions)
    return Goal(plan, lambda done, rate: (calibrate(_trials(done), rate, method=method), ""))


def refreshed(profile: Profile, gestures: Sequence[str]) -> Goal:
    """With no `gestures`, the one that shows best how the band sits."""
    classes = fitted_of(profile).classes
    names = classes if list(gestures) == ["all"] and "all" not in classes else gestures
    if unknown := [name for name in names if name not in classes]:
        raise UsageError(f"The profile has no {unknown[0]!r}, only {', '.join(classes)}. Add it with --add.")

    def build(recorded: Recorded, rate: float) -> tuple[Profile, str]:
        result, placement = refresh_with_placement(profile, _trials(recorded))
        return result, placement.describe(profile.n_channels)

    return Goal([Cue(name) for name in names or [telling_gesture(fitted_of(profile))]], build, is_refresh=True)


def extended(profile: Profile, gestures: Sequence[str], n_positions: int) -> Goal:
    if known := [name for name in gestures if name in fitted_of(profile).classes]:
        raise UsageError(f"The profile already has {known[0]!r}. To record it again, use --refresh --gestures.")
    anchor = Cue(telling_gesture(fitted_of(profile)), is_anchor=True)

    def build(recorded: Recorded, rate: float) -> tuple[Profile, str]:
        placed = refresh(profile, _trials({anchor: recorded[anchor]}))
        added = _trials({cue: samples for cue, samples in recorded.items() if cue != anchor})
        return calibrate([*placed.trials, *added], profile.rate, method=method_of(profile)), ""

    return Goal([anchor, *calibration_plan(gestures, n_positions, with_rest=REST in gestures)], build)


def warm_up_calibration() -> None:
    """Compile and import all that calibration needs now, so that nothing stalls once the wearer is following cues."""
    noise = np.random.default_rng(0).normal(size=(1000, 2))
    fit([Trial(noise, REST), Trial(5 * noise, "gesture")], 1000.0)
