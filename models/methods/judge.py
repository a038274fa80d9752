"""A method in the default one's place: behind the same front end, and before the same command policy."""

import numpy as np

from ...dsp.filters import BANDPASSED, CLEAN
from ...dsp.kernel import Array
from ..classifiers.evidence import Evidence
from ..classifiers.stored_method import StoredMethod
from ..errors import ProfileError
from ..signal.front_end import FrontEnd
from .panel import Panel
from .recipe import Method

NEUTRAL_NOVELTY = 0.5
"""These methods do not measure novelty. At this value the policy starts a command only after an onset."""


def segment_of(method: Method, front_end: FrontEnd) -> Array:
    stage = BANDPASSED if method.preparation == "hampel" else CLEAN
    return front_end.windows[stage][front_end.settings.gain != 0]


class PanelJudge:
    def __init__(self, stored: StoredMethod, front_end: FrontEnd) -> None:
        settings = front_end.settings
        self._front_end, self._rate = front_end, settings.rate / settings.decimation
        self.evidence = Evidence(*stored.confidence.shape)
        self.evidence.votes = np.zeros_like(self.evidence.belief)
        self.evidence.novelty[:] = NEUTRAL_NOVELTY
        try:
            self._panel = stored.cache["panel"] = stored.cache.get("panel") or Panel(stored)
            self.weigh()
        except Exception as error:  # an estimator that a file describes may fail in any way
            raise ProfileError(
                f"The profile's method {stored.name} cannot be rebuilt ({error}). Calibrate again."
            ) from None

    def use_channels(self, usable: Array) -> bool:
        return bool((usable == (self._front_end.settings.gain != 0)).all())

    def restart(self) -> None:
        """Each window is judged alone."""

    def weigh(self) -> None:
        evidence = self.evidence
        confidences, assigned = self._panel.hear([segment_of(self._panel.method, self._front_end)], self._rate)
        fused, (choice,) = self._panel.fuse(confidences, assigned)
        evidence.opinions[:], evidence.belief[:] = confidences[0], np.clip(fused.scores[0], 0, 1)
        evidence.doubt, evidence.conflict = float(fused.doubt[0]), float(fused.conflict[0])
        evidence.best = evidence.leader = int(evidence.belief.argmax())
        # The rules' scores are on no common scale, so the policy counts what the method accepted.
        evidence.votes[:] = np.arange(len(evidence.votes)) == choice
