"""What one file cannot tell about its columns, the others can."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ...drivers.files import Cue, ReadOptions, Recording, open_recordings
from ...drivers.files.recording import check_size
from ...drivers.source import Array
from ...models.names import REST
from ..errors import UsageError
from .file_names import names_by_convention

Loaded = list[tuple[Recording, Array, list[Cue]]]


def open_together(files: Sequence[Path], options: ReadOptions) -> list[Recording]:
    """In tables without a header, a column that is a channel in some and merely constant in others is one in all."""
    opened, n_values = {}, 0
    for path in files:
        opened[path] = open_recordings(path, options)
        n_values += sum(recording.n_samples * len(recording.channels) for recording in opened[path])
        check_size(files[0], n_values)
    tables = [(path, own.unnamed) for path, recordings in opened.items() for own in recordings if own.unnamed]
    votes = Counter(column for _, table in tables for column in table.channels)
    votes.subtract(table.label for _, table in tables if table.label is not None)
    agreed = sorted(+votes)
    for path, table in tables:
        if table.channels != agreed and set(agreed) <= {*table.channels, *table.constants, table.label}:
            opened[path] = open_recordings(path, replace(options, channels="".join(f"{n + 1}," for n in agreed)))
    return [recording for recordings in opened.values() for recording in recordings]


def _names(loaded: Loaded) -> set[str]:
    try:
        return {name.casefold() for name in names_by_convention([own.path for own, *_ in loaded]).values()}
    except UsageError:
        return set()


def settle_labels(loaded: Loaded, rest: str | None, tell: Callable[[str], None]) -> Loaded:
    """A constant column labels its file if it labels others too. A word that every line of every file has does not."""
    words = {cue.label for *_, cues in loaded for cue in cues}
    if len(words) == 1 and all(words) and len(names := _names(loaded)) > 1 and not {*map(str.casefold, words)} <= names:
        tell(f"Every row says {words.pop()!r}, so the gestures come from the files' names.")
        return [(recording, samples, []) for recording, samples, _ in loaded]
    tables = [recording.unnamed for recording, *_ in loaded if recording.unnamed]
    column = next((table.label for table in tables if table.label is not None), None)
    if column is None and tables and REST not in _names(loaded):
        values = {own: {table.constants.get(own) for table in tables} for own in tables[0].constants}
        telling = [own for own, seen in values.items() if rest in seen and len(seen) > 1 and None not in seen]
        if rest is not None and len(telling) > 1:
            raise UsageError("Several constant columns may hold the gesture. Name it in the files, and give --pattern.")
        if rest is not None and telling:
            tell(f"Labels come from column {(column := telling[0]) + 1}, which is constant within each file.")
    for recording, samples, cues in loaded:
        if not cues and recording.unnamed and column in recording.unnamed.constants:
            cues.append(Cue(0, len(samples), recording.unnamed.constants[column]))
    return loaded
