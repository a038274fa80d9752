"""What every file format is read into."""

import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..source import Array, SourceError

MAX_LOADED_VALUES = 200_000_000
"""Samples times channels held at once. Replaying a text file has no such limit."""
MAX_CUES = 100_000


@dataclass(frozen=True)
class ReadOptions:
    rate: float | None = None
    """Overrides the file's."""
    channels: str | None = None
    encoding: str | None = None
    stream: str | None = None
    """The EMG's stream in an XDF file, its variable in a NumPy or MATLAB file, or its sheet in a workbook."""
    samples_per_row: int = 1
    raw: str | None = None
    """The type and number of the channels in a bare binary file, like int16x8."""
    fallback_rate: float | None = None
    """For a file that does not state one."""
    expected_channels: int | None = None
    """A profile's. If the count needs them, constant columns are dead channels."""
    fastest_rate: float = 10_500.0
    """A file that claims more is not believed."""


class Cue(NamedTuple):
    """The samples from `start` up to `stop` were recorded under this label; if it is empty, the path has it."""

    start: int
    stop: int
    label: str


class Block(NamedTuple):
    samples: Array
    labels: Sequence[str] | None = None
    """One per sample, if the file has a label column."""
    note: str = ""


class Unnamed(NamedTuple):
    """What was made of a table without a header, by column, for comparing with other files."""

    channels: list[int]
    label: int | None
    constants: dict[int, str]


@dataclass
class Recording:
    path: Path
    rate: float
    rate_origin: str
    channels: list[str]
    """The names or numbers of the columns that were taken."""
    blocks: Callable[[], Iterator[Block]]
    cues: list[Cue] = field(default_factory=list)
    """From markers or annotations; a label column's come with `load`."""
    remarks: list[str] = field(default_factory=list)
    """Whatever else the reader had to decide. It may grow while blocks are read."""
    n_samples: int = 0
    """If the file says so before it is read."""
    unnamed: Unnamed | None = None

    def describe(self) -> str:
        count = f"{len(self.channels)} channel{'s' * (len(self.channels) != 1)}"
        return (
            f"{count} ({', '.join(self.channels).replace(', column ', ', ')}) at {self.rate:g} Hz ({self.rate_origin})"
        )

    def remark(self, text: str) -> None:
        if text not in self.remarks and len(self.remarks) < 8:
            self.remarks.append(text)

    def load(self) -> tuple[Array, list[Cue]]:
        """All samples, and the cues. A break in the recording becomes one row of NaN."""
        check_size(self.path, self.n_samples * len(self.channels))
        parts: list[Array] = []
        changes: list[tuple[int, str]] = []
        breaks: list[int] = []
        n_samples = 0
        for block in self.blocks():
            if block.note in ("gap", "restart") and n_samples:
                parts.append(np.full((1, len(self.channels)), np.nan))
                breaks.append(n_samples - len(breaks))
                n_samples += 1
            for row, label in enumerate(block.labels or (), n_samples):
                if not changes or label != changes[-1][1]:
                    changes.append((row, label))
            parts.append(block.samples)
            n_samples += len(block.samples)
            check_size(self.path, n_samples * len(self.channels))
            if len(changes) > MAX_CUES:
                raise SourceError(f"{self.path}: the label changes over {MAX_CUES:,} times. Is that column a label?")
        if n_samples == 0:
            raise SourceError(f"{self.path} holds no samples.")
        cues = [
            Cue(start + bisect.bisect_right(breaks, start), stop + bisect.bisect_left(breaks, stop), label)
            for start, stop, label in self.cues
        ]
        return np.vstack(parts), cues or _cues_from_column(changes, n_samples)


def check_size(path: Path, n_values: float) -> None:
    if n_values > MAX_LOADED_VALUES:
        raise SourceError(
            f"{path} holds more than {MAX_LOADED_VALUES:,} values, the most that can be loaded. "
            "Split it, or pick fewer --channels."
        )


def cues_from_markers(markers: Sequence[tuple[int, str]], n_samples: int) -> list[Cue]:
    """Each marker's label holds until the next marker; an empty one ends it."""
    starts = [min(max(start, 0), n_samples) for start, _ in markers]
    spans = zip(starts, [*starts[1:], n_samples], markers, strict=False)
    return [Cue(start, stop, label) for start, stop, (_, label) in spans if label and stop > start]


def _cues_from_column(changes: list[tuple[int, str]], n_samples: int) -> list[Cue]:
    cues = cues_from_markers(changes, n_samples)
    if all(cue.stop - cue.start == 1 for cue in cues):  # a marker column: only a cue's first row is labelled
        return cues_from_markers([(cue.start, cue.label) for cue in cues], n_samples)
    return cues
