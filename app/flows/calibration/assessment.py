"""How good a calibration is, in figures and in words."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....models.classifiers.confusion import shares_of
from ....models.names import REST
from ....models.profile import Profile, fitted_of
from ...shown.flow_screen import Confusion

GOOD, FAIR = (0.93, 0.85), (0.8, 0.65)
"""The least mean accuracy, and the least of any one gesture."""
CONFUSED = 0.08


@dataclass(frozen=True)
class Assessment:
    verdict: str
    accuracy: float
    confusion: Confusion
    pair: tuple[str, ...]
    """The two that are confused most, if any are."""
    advice: list[str]

    @property
    def headline(self) -> str:
        if self.verdict == "untested":
            return "Untested calibration: the trials are too short to hold any out"
        return f"{self.verdict.capitalize()} calibration: {self.accuracy:.0%} right on held-out repetitions"


def assess(profile: Profile) -> Assessment:
    classes, counts = fitted_of(profile).classes, fitted_of(profile).confusion
    shares, tested = shares_of(counts), counts.sum(axis=1) > 0
    if not tested.any():
        return Assessment("untested", 0.0, Confusion(classes, shares), (), ["Record a few seconds of each gesture."])
    accuracy, worst = shares.diagonal()[tested].mean(), shares.diagonal()[tested].min()
    levels = (("good", GOOD), ("fair", FAIR))
    verdict = next((word for word, (mean, least) in levels if accuracy >= mean and worst >= least), "poor")

    advice = ["Do not drive anything with it."] * (verdict == "poor")
    mistakes = shares * (1 - np.eye(len(classes)))
    cued, said = np.unravel_index(mistakes.argmax(), mistakes.shape)
    pair = tuple(classes[k] for k in sorted((cued, said))) if mistakes.max() >= CONFUSED else ()
    if pair:
        advice.append(f"“{classes[cued]}” is taken for “{classes[said]}” {mistakes.max():.0%} of the time.")
        advice.append(
            "Make it more firmly, or move the band over the muscle that does it."
            if REST in pair
            else "Record the two again and make them more different, or drop one."
        )
    if lone := [name for name, count in Counter(trial.gesture for trial in profile.trials).items() if count == 1]:
        advice.append(f"With one repetition of {', '.join(lone)}, these figures are too kind. Record three.")
    if unused := [str(number) for number, gain in enumerate(fitted_of(profile).settings.gain, 1) if gain == 0]:
        advice.append(f"No signal on channel {', '.join(unused)}, so it is not used. Check its lead.")
    if REST not in classes:
        advice.append("Rest was not recorded. Record it before driving anything.")
    if not advice:
        advice.append("No two gestures are often confused. Expect less once the band or the arm has moved.")
    return Assessment(verdict, float(accuracy), Confusion(classes, shares), pair, advice)
