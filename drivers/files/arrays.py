"""A recording from samples that are already in an array, for the binary formats."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..source import Array, SourceError
from .columns import Role, choose_columns, column_titles, role_by_name, role_by_values
from .rates import Found, rate_from_times, settle_rate
from .recording import Block, Cue, ReadOptions, Recording

BLOCK_SAMPLES = 8192
HEAD_SAMPLES = 12_000


def from_array(
    path: Path,
    samples: Array,
    options: ReadOptions,
    stated: Found | None = None,
    names: Sequence[str] = (),
    cues: Sequence[Cue] = (),
    labels: Array | None = None,
) -> Recording:
    """`samples` is samples x columns. Its columns are told apart just as a text table's are."""
    if samples.dtype.kind not in "iuf" or samples.ndim != 2 or samples.size == 0:
        raise SourceError(f"{path} does not hold a table of numbers. Save the EMG as samples x channels.")
    names = list(names) or [""] * samples.shape[1]
    head, spread = (
        np.asarray(part, dtype=np.float64) for part in (samples[:HEAD_SAMPLES], samples[:: len(samples) // 2000 + 1])
    )
    roles = [role_by_name(name) for name in names]
    roles = [role_by_values(head[:, i], spread[:, i]) if role is Role.UNKNOWN else role for i, role in enumerate(roles)]
    columns = choose_columns(path, names, roles, options.channels)
    clocks = (rate_from_times(path, names[i], head[:, i]) for i, role in enumerate(roles) if role is Role.TIME)
    rate, origin = settle_rate(path, options, lambda: stated or next(filter(None, clocks), None))
    label_columns = [i for i, role in enumerate(roles) if role is Role.LABEL and i not in columns]
    labelled = samples[:, label_columns[0]] if labels is None and label_columns and not cues else labels

    def blocks() -> Iterator[Block]:
        for start in range(0, len(samples), BLOCK_SAMPLES):
            rows = slice(start, start + BLOCK_SAMPLES)
            texts = None if labelled is None else [label_text(value) for value in labelled[rows].tolist()]
            yield Block(np.asarray(samples[rows][:, columns], dtype=np.float64), texts)

    return Recording(path, rate, origin, column_titles(names, columns), blocks, list(cues), n_samples=len(samples))


def label_text(value: object) -> str:
    if isinstance(value, int | float):
        return "" if value != value else f"{value:.12g}"
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
