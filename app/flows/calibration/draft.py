"""The finished repetitions of a calibration that is under way, safe on disk."""

import contextlib
import hashlib
import time
import zipfile
from pathlib import Path

import numpy as np

from ....drivers.source import Array
from ....models.trial import RATE_TOLERANCE
from ...errors import UsageError
from .plan import Cue


class Draft:
    def __init__(self, folder: Path, source: str) -> None:
        self._folder, self._source = folder, source

    def _path(self, cue: Cue, n_channels: int) -> Path:
        key = repr((*cue, n_channels, self._source)).encode()
        return self._folder / f"{hashlib.sha256(key).hexdigest()[:20]}.npz"

    def keep(self, cue: Cue, samples: Array, rate: float) -> None:
        path = self._path(cue, samples.shape[1])
        try:
            self._folder.mkdir(exist_ok=True)
            with path.with_suffix(".part").open("wb") as file:
                np.savez(file, samples=samples, rate=rate)
            path.with_suffix(".part").replace(path)
        except OSError as error:
            raise UsageError(
                f"Cannot write to {self._folder}: {error.strerror}. Free some space, then resume."
            ) from None

    def restore(self, plan: list[Cue], n_channels: int, rate: float) -> dict[Cue, Array]:
        """Those from the same source and form of signal. One that is damaged is simply recorded again."""
        found = {}
        for cue in plan:
            errors = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
            with contextlib.suppress(*errors), self._path(cue, n_channels).open("rb") as file, np.load(file) as saved:
                if abs(saved["rate"] / rate - 1) < RATE_TOLERANCE:
                    found[cue] = saved["samples"]
        return found

    def last_change(self) -> str:
        return time.strftime("%d %b %H:%M", time.localtime(self._folder.stat().st_mtime))

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            for path in [*self._folder.glob("*.npz"), *self._folder.glob("*.part")]:
                path.unlink()
            self._folder.rmdir()
