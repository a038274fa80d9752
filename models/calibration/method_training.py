"""Fit a method other than the default, and give it a hop that it can keep up with."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..classifiers.confusion import confusion_of
from ..methods.judge import PanelJudge, segment_of
from ..methods.panel import train
from ..methods.recipe import Method
from ..signal.front_end import FrontEnd
from ..signal.survey import describe_examples
from ..trial import Trial
from .examples import Examples
from .fitted import Fitted

MOST_EXAMPLES = 1200
"""Kernel machines and embeddings cost the cube of this."""
HEADROOM = 4
"""A hop lasts at least so many times as long as its decision takes."""
LONGEST_HOP_SECONDS = 0.105
"""Beyond this, a controller's dead-man timer would fire between decisions."""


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
    segments = describe_examples(
        trials, examples.trials, examples.ends, front_end, lambda: segment_of(method, front_end)
    )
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
