"""EDF and BDF. An annotation labels its duration, or else the signal until the next one."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..source import SourceError
from .arrays import from_array
from .columns import choose_columns, role_by_name
from .rates import settle_rate
from .recording import Cue, ReadOptions, Recording, check_size, cues_from_markers


def open_edf(path: Path, options: ReadOptions) -> list[Recording]:
    import edfio

    with path.open("rb") as file:
        is_bdf = file.read(1) == b"\xff"
    edf = edfio.read_bdf(path) if is_bdf else edfio.read_edf(path)
    names = [signal.label for signal in edf.signals]
    signals = [edf.signals[i] for i in choose_columns(path, names, list(map(role_by_name, names)), options.channels)]
    if len(rates := {signal.sampling_frequency for signal in signals}) > 1:
        listing = ", ".join(f"{signal.label} at {signal.sampling_frequency:g} Hz" for signal in signals)
        raise SourceError(f"{path} has signals at different rates ({listing}). Pick the EMG with --channels.")
    own_rate = rates.pop()
    stated = settle_rate(path, options, lambda: (own_rate, f"stated for {signals[0].label}"))
    check_size(path, edf.duration * own_rate * len(signals))
    samples = np.column_stack([signal.data for signal in signals])

    notes = [(round(note.onset * own_rate), note.duration, note.text.strip()) for note in edf.annotations]
    if any(duration for _, duration, _ in notes):
        cues = [
            Cue(max(start, 0), start + round(duration * own_rate), text)
            for start, duration, text in notes
            if duration and text
        ]
    else:
        cues = cues_from_markers([(start, text) for start, _, text in notes], len(samples))
    recording = from_array(path, samples, replace(options, channels=None), stated, ["EMG"] * len(signals), cues)
    recording.channels = [signal.label for signal in signals]
    return [recording]
