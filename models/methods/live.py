"""Put a method in the default one's place: behind the same front end, and before the same command policy."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...dsp.filters import BANDPASSED, CLEAN
from ...dsp.kernel import Array
from ..errors import ProfileError
from ..evidence import Evidence
from ..examples import Examples
from ..front_end import FrontEnd
from ..profile import Fitted
from ..stored_method import StoredMethod
from ..survey import describe_examples
from ..trial import Trial
from ..validation import confusion_of
from .panel import Panel, train
from .recipe import Method

MOST_EXAMPLES = 1200
"""Kernel machines and embeddings cost the cube of this."""
HEADROOM = 4
"""A hop lasts at least so many times as long as its decision takes."""
LONGEST_HOP_SECONDS = 0.105
"""Beyond this, a controller's dead-man timer would fire between decisions."""
NEUTRAL_NOVELTY = 0.5
"""These methods do not measure novelty. At this value the policy starts a command only after an onset."""


def _segment(method: Method, front_end: FrontEnd) -> Array:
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
        except (ValueError, LookupError, TypeError, AttributeError, ImportError) as error:
            raise ProfileError(
                f"The profile's method {stored.name} cannot be rebuilt ({error}). Calibrate again."
            ) from None

    def use_channels(self, usable: Array) -> bool:
        return bool((usable == (self._front_end.settings.gain != 0)).all())

    def restart(self) -> None:
        """Each window is judged alone."""

    def weigh(self) -> None:
        evidence = self.evidence
        confidences, assigned = self._panel.hear([_segment(self._panel.method, self._front_end)], self._rate)
        fused, (choice,) = self._panel.fuse(confidences, assigned)
        evidence.opinions[:], evidence.belief[:] = confidences[0], np.clip(fused.scores[0], 0, 1)
        evidence.doubt, evidence.conflict = float(fused.doubt[0]), float(fused.conflict[0])
        evidence.best = evidence.leader = int(evidence.belief.argmax())
        # The rules' scores are on no common scale, so the policy counts what the method accepted.
        evidence.votes[:] = np.arange(len(evidence.votes)) == choice


def _hops_needed(judge: PanelJudge, fitted: Fitted, name: str) -> int:
    """How many of the usual hops this computer needs for one decision."""
    settings, costs = fitted.settings, []
    for _ in range(7):
        began = time.perf_counter()
        judge.weigh()
        costs.append(time.perf_counter() - began)
    cost, hop = min(costs), settings.hop_seconds
    allowed = [n for n in range(1, settings.n_hops) if settings.n_hops % n == 0 and n * hop < LONGEST_HOP_SECONDS]
    count = next((n for n in allowed if n * hop >= HEADROOM * cost), allowed[-1])
    if count > 1:
        warnings.warn(
            f"The method {name} takes {1000 * cost:.0f} ms a decision here, so it decides every "
            f"{1000 * count * hop:.0f} ms, not every {1000 * hop:.0f}."
            + " It cannot keep up live."
            * (cost > count * hop),
            stacklevel=2,
        )
    return count


def with_method(fitted: Fitted, method: Method, trials: Sequence[Trial], examples: Examples) -> Fitted:
    settings, front_end = fitted.settings, FrontEnd(fitted.settings)
    segments = describe_examples(trials, examples.trials, examples.ends, front_end, lambda: _segment(method, front_end))
    share = min(1.0, MOST_EXAMPLES / len(segments))
    groups = (np.flatnonzero(examples.labels == label) for label in range(len(fitted.classes)))
    rows = np.concatenate(
        [
            group[np.unique(np.linspace(0, len(group) - 1, max(20, int(share * len(group)))).astype(int))]
            for group in groups
        ]
    )
    labels = examples.labels[rows]
    panel, choices = train(
        method, [segments[row] for row in rows], labels, examples.folds[rows], settings.rate / settings.decimation
    )
    panel.stored.cache["panel"] = panel
    count = _hops_needed(PanelJudge(panel.stored, front_end), fitted, method.name)
    return replace(
        fitted,
        settings=replace(settings, hop=settings.hop * count, n_hops=settings.n_hops // count),
        method=panel.stored,
        confusion=confusion_of(labels, choices, len(fitted.classes)),
    )
