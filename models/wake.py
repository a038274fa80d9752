"""The wake gesture: a burst whose course over all channels is like the wearer's examples, and like nothing else."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..dsp.kernel import Array
from .stored_arrays import require_shape

SPAN_SECONDS, N_POINTS = 0.4, 21
"""A burst is described at so many points, from so long before its peak to so long after."""
ALONE_SECONDS, REFRACTORY_SECONDS = 0.3, 1.0
"""Its peak is the highest within the one. After a toggle there is none within the other."""
LEAST_PEAK, LEAST_RIVAL_PEAK = 0.4, 0.25
"""Shares of the examples' usual peak."""
VARIATIONS = tuple(itertools.product((-0.04, 0.0, 0.04), (0.7, 1.0, 1.4), (0.8, 1.0, 1.25)))
"""Each example also stands for these shifts in seconds, durations and efforts."""
MOST_EXAMPLES, MOST_RIVALS = 10, 200
MOST_UNLIKENESS = -0.7


def _heights(levels: Array, hop_seconds: float) -> Array:
    half = round(0.04 / hop_seconds)
    return np.convolve(np.pad(levels.mean(axis=1), half, "edge"), np.ones(2 * half + 1) / (2 * half + 1), "valid")


def _peaks(heights: Array, least: float, radius: int) -> Array:
    around = np.lib.stride_tricks.sliding_window_view(np.pad(heights, radius, "edge"), 2 * radius + 1)
    return np.flatnonzero((heights >= around.max(axis=1)) & (heights > least))


def _describe(levels: Array, peak: int, hop_seconds: float, variation: Sequence[float] = (0, 1, 1)) -> Array:
    """Points x channels. The square root lets weak channels count too."""
    shift, duration, effort = variation
    seconds = shift + duration * np.linspace(-SPAN_SECONDS, SPAN_SECONDS, N_POINTS)[:, None] + (-0.02, 0, 0.02)
    rows = np.clip(np.round(peak + seconds / hop_seconds).astype(int), 0, len(levels) - 1)
    return np.sqrt(effort * levels[rows].mean(axis=1), dtype=np.float32)


def _nearest(burst: Array, others: Array, usable: Array) -> float:
    errors = others - burst
    return float(np.sqrt(np.einsum("npc,npc->nc", errors, errors)[:, usable].sum(axis=1).min(initial=np.inf))) + 1e-9


def _is_like(burst: Array, examples: Array, rivals: Array, quiet: Array, usable: Array) -> bool:
    """The distance to the examples, against that to all else, and against their own distance from rest."""
    own, size = _nearest(burst, examples, usable), _nearest(examples.mean(axis=0), quiet, usable)
    other = min(_nearest(burst, rivals, usable), _nearest(burst, quiet, usable))
    return bool(np.log(own / other) + 0.5 * np.log(own / size) < MOST_UNLIKENESS)


@dataclass(frozen=True, eq=False)
class Wake:
    name: str
    examples: Array
    """Variations x points x channels."""
    rivals: Array
    """The bursts of all other trials that come nearest."""
    quiet: Array
    least_peak: float
    caught: float
    """The share of its trials that the others would have let through."""
    confused: tuple[str, ...]
    """The classes of which a held-out trial would have toggled."""

    @classmethod
    def learn(
        cls, name: str, trials: Sequence[tuple[str, Array]], rest_levels: Array, used: Array, hop_seconds: float
    ) -> Self:
        """Each trial is its name and its short-window levels."""
        heights = [_heights(levels, hop_seconds) for _, levels in trials]
        own = [number for number, (label, _) in enumerate(trials) if label == name][-MOST_EXAMPLES:]
        usual = float(np.median([heights[number].max() for number in own]))
        made = [(number, int(heights[number].argmax())) for number in own if heights[number].max() >= usual / 2]

        def described(bursts: Sequence[tuple[int, int]], variations: Sequence[Sequence[float]]) -> tuple[Array, Array]:
            rows = [_describe(trials[n][1], peak, hop_seconds, each) for n, peak in bursts for each in variations]
            numbers = np.repeat([number for number, _ in bursts], len(variations))
            return np.array(rows, dtype=np.float32).reshape(-1, N_POINTS, len(used)), numbers

        examples, example_trials = described(made, VARIATIONS)

        def nearest(bursts: Array, count: int) -> Array:
            return np.argsort([_nearest(burst, examples, used) for burst in bursts], kind="stable")[:count]

        radius = max(round(0.1 / hop_seconds), 1)
        others = [
            (number, peak)
            for number, (label, _) in enumerate(trials)
            for peak in _peaks(heights[number], LEAST_RIVAL_PEAK * usual, radius)
            if label != name
        ]
        others = [others[index] for index in nearest(described(others, [(0, 1, 1)])[0], MOST_RIVALS // 4)]
        rivals, rival_trials = described(others, VARIATIONS)
        quiet = _describe(rest_levels[None], 0, hop_seconds)[None]

        def would_toggle(number: int, peak: int) -> bool:
            known = examples[example_trials != number]
            burst = _describe(trials[number][1], peak, hop_seconds)
            is_high = heights[number][peak] > LEAST_PEAK * usual
            return len(known) > 0 and is_high and _is_like(burst, known, rivals[rival_trials != number], quiet, used)

        caught = sum(would_toggle(*burst) for burst in made) / len(own)
        confused = tuple(dict.fromkeys(trials[number][0] for number, peak in others if would_toggle(number, peak)))
        return cls(
            name, examples, rivals[nearest(rivals, MOST_RIVALS)], quiet, LEAST_PEAK * usual, float(caught), confused
        )

    def check(self, n_channels: int) -> None:
        counts = (max(len(self.examples), 1), len(self.rivals), 1)
        for bursts, count in zip((self.examples, self.rivals, self.quiet), counts, strict=True):
            require_shape(bursts, min(count, 1000), N_POINTS, n_channels, dtype=np.float32)


class WakeWatch:
    """Hears the wake gesture in one stream, `SPAN_SECONDS` after its peak."""

    def __init__(self, wake: Wake, usable: Array, hop_seconds: float) -> None:
        self._wake, self._usable, self._hop_seconds = wake, usable, hop_seconds
        self._middle, self._radius = round(SPAN_SECONDS / hop_seconds) + 1, round(ALONE_SECONDS / hop_seconds)
        self._levels = np.zeros((2 * self._middle + 1, len(usable)))
        self._deaf_for = 0.0
        self.restart()

    def restart(self) -> None:
        self._is_fresh = True

    def hears(self, recent_levels: Array) -> bool:
        levels, middle, wake = self._levels, self._middle, self._wake
        levels[:-1] = recent_levels if self._is_fresh else levels[1:]
        levels[-1], self._is_fresh = recent_levels, False
        self._deaf_for -= self._hop_seconds
        if self._deaf_for > 0 or levels[middle].max() < wake.least_peak:
            return False
        heights = _heights(levels * self._usable, self._hop_seconds)
        if not wake.least_peak < heights[middle] >= heights[middle - self._radius : middle + self._radius + 1].max():
            return False
        burst = _describe(levels, middle, self._hop_seconds)
        if is_heard := _is_like(burst, wake.examples, wake.rivals, wake.quiet, self._usable):
            self._deaf_for = REFRACTORY_SECONDS
        return is_heard
