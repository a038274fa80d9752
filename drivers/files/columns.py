"""Tell the EMG columns of a table from time, counters, labels and other sensors."""

import re
from collections.abc import Sequence
from enum import Enum
from pathlib import Path

import numpy as np

from ..channels import pick_channels
from ..source import Array, SourceError

MAX_CHANNELS = 16


class Role(Enum):
    EMG = "EMG"
    CHANNEL = "a channel"
    UNKNOWN = "a signal"
    TIME = "the time"
    COUNTER = "a counter"
    LABEL = "the label"
    MARKER = "a marker"
    OTHER = "something other than EMG"


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({'|'.join(patterns)})(?![a-z])")


# The first that matches decides.
_NAMES = (
    (
        Role.TIME,
        _words("time(stamps?)?", "date(time)?", "zeit", "temps", "tiempo", "millis", "micros", "elapsed"),
    ),
    (Role.TIME, re.compile(r"^(t|ts|x|secs?|seconds|s|ms)(\W*[mµu]?s\W*)?$(?<!^x)")),
    (
        Role.OTHER,
        _words("acc[a-z]*", "gyr[a-z]*", "mag(n[a-z]*|[xyz])?", "imu", "quat[a-z]*", "^[agm] ?[xyz]$"),
    ),
    (Role.EMG, _words("s?emg", "exg")),
    (
        Role.COUNTER,
        _words("counter", "count", "index", "idx", "n?seq(uence)?", "^samples?", "packet", "frame"),
    ),
    (
        Role.LABEL,
        _words("labels?", "gestures?", "class", "(re)?stimulus", "movement", "motion", "target", "cue"),
    ),
    (Role.MARKER, _words("markers?", "events?", "trigger", "annotations?")),
    (
        Role.OTHER,
        _words("digital", "analog channel", "not used", "other", "battery", "status", "roll", "pitch", "yaw"),
    ),
    (
        Role.OTHER,
        _words("subject", "session", "trial", "(re)?rep(etition)?", "force", "angle", "temp(erature)?"),
    ),
    (Role.OTHER, _words("eeg", "eog", "ecg", "ekg", "eda", "resp", "^[io][12]$", "^id$", "orientation")),
    (Role.CHANNEL, _words("ch(an(nel)?)?")),
)
SIGNALS = (Role.EMG, Role.CHANNEL, Role.UNKNOWN)


def role_by_name(name: str) -> Role:
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", name).strip().casefold()
    return next((role for role, pattern in _NAMES if pattern.search(words)), Role.UNKNOWN)


def role_by_values(values: Array, elsewhere: Array) -> Role:
    """For a column whose name does not tell: from its first `values`, and some from `elsewhere` in the file."""
    values = values[np.isfinite(values)]
    if len(values) < 20:
        return Role.UNKNOWN
    steps = np.diff(values)
    changing = steps != 0
    if np.mean(steps == 1) > 0.9:
        return Role.COUNTER
    if np.all(steps >= 0) and changing.sum() >= 20:
        return Role.TIME
    seen = np.unique(np.concatenate([values, elsewhere[np.isfinite(elsewhere)]]))
    if changing.mean() < 0.02 and 1 < len(seen) <= 100 and np.all(seen == np.round(seen)) and np.abs(seen).max() < 256:
        return Role.LABEL
    # A slower sensor repeats each reading. A failed electrode does not do so evenly.
    if all(0 < part.mean() < 0.26 for part in np.array_split(changing, 4)) and len(seen) > 16:
        return Role.OTHER
    return Role.UNKNOWN


def choose_columns(path: Path, names: Sequence[str], roles: Sequence[Role], choice: str | None) -> list[int]:
    """The EMG columns: the user's `choice`, or else those that are most clearly EMG."""
    found = next((f for role in SIGNALS if (f := [i for i, own in enumerate(roles) if own is role])), [])
    if choice:
        try:
            found = pick_channels(choice, names, found)
        except SourceError as error:
            raise SourceError(f"{path}: {error}") from None
        for index in found:
            if roles[index] in (Role.TIME, Role.COUNTER):
                raise SourceError(
                    f"{path}: column {index + 1} is {roles[index].value}, not EMG. "
                    "--channels counts all of the file's columns, from 1."
                )
    if not found:
        held = ", ".join(name or role.value for name, role in zip(names[:12], roles, strict=False))
        raise SourceError(f"{path} has no column that looks like EMG (it has {held}). Name them with --channels.")
    if len(found) > MAX_CHANNELS:
        raise SourceError(
            f"{path} has {len(found)} columns that may be EMG, and the limit is {MAX_CHANNELS}. "
            "Pick the EMG with --channels, like --channels 2-9."
        )
    return found


def column_titles(names: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [names[index] or f"column {index + 1}" for index in columns]
