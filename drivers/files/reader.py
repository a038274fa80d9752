"""Choose the reader for a file."""

import json
import warnings
from pathlib import Path

from ..source import SourceError
from .as_text import Sheet, as_table
from .bare_binary import open_raw, open_wfdb
from .delimited import open_delimited
from .edf import open_edf
from .recording import Cue, ReadOptions, Recording
from .row_packing import unpack_rows
from .text_file import TextFile
from .variables import open_matlab, open_numpy
from .xdf import open_xdf

MAX_BINARY_BYTES = 2 * 2**30
MAX_CUE_FILE_BYTES = 2**20
_BINARY = {
    ".hea": open_wfdb,
    ".xlsx": lambda path, options: [open_delimited(Sheet(path, options.stream), options)],
    ".xdf": open_xdf,
    ".edf": open_edf,
    ".bdf": open_edf,
    ".npy": open_numpy,
    ".npz": open_numpy,
    ".mat": open_matlab,
}
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", *_BINARY)


def _cues_beside(path: Path) -> list[Cue]:
    """Upside Down Labs' recorder keeps the cues in NAME.beep.json. The gesture is in the path."""
    beside = path.with_suffix(".beep.json")
    if not beside.is_file():
        return []
    try:
        with beside.open("rb") as file:
            content = json.loads(file.read(MAX_CUE_FILE_BYTES))
        spans = [(cue["go"], cue["stop"]) for cue in content["rep_sample_indices"]]
        # A repetition without an end was cut off, unless it is the only one.
        return [
            Cue(int(go), int(stop or content["total_samples"]), "") for go, stop in spans if stop or len(spans) == 1
        ]
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        raise SourceError(f"{beside} does not hold cues that can be read. Mend it, or move it away.") from None


def _open_binary(path: Path, options: ReadOptions) -> list[Recording]:
    if path.stat().st_size > MAX_BINARY_BYTES:
        raise SourceError(f"{path} is larger than {MAX_BINARY_BYTES >> 30} GiB. Split it, or export it as text.")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            recordings = _BINARY[path.suffix.lower()](path, options)
    except (SourceError, PermissionError):
        raise
    except Exception as error:  # each library fails in its own way on a damaged file
        cause = "it holds pickled objects, which are never loaded" if "pickle" in str(error) else str(error)[:120]
        raise SourceError(
            f"{path} cannot be read as a {path.suffix} file ({cause}). Save it again, as plain arrays or as CSV."
        ) from None
    for warning in caught:
        if warning.category is UserWarning:
            recordings[0].remark(str(warning.message))
    return recordings


def _open(path: Path, options: ReadOptions) -> list[Recording]:
    if options.raw:
        return open_raw(path, options)
    if path.suffix.lower() == ".dat" and path.with_suffix(".hea").is_file():
        path = path.with_suffix(".hea")
    if path.suffix.lower() in _BINARY:
        return _open_binary(path, options)
    recording = open_delimited(as_table(TextFile(path, options.encoding)), options)
    recording.cues = _cues_beside(path)
    return [recording]


def open_recordings(path: Path, options: ReadOptions) -> list[Recording]:
    """The recordings in a file: most hold one."""
    try:
        if not path.is_file():
            raise SourceError(f"{path} is {'not a file' if path.exists() else 'not there'}. Check the path.")
        recordings = _open(path, options)
    except OSError as error:
        raise SourceError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from None
    for recording in recordings if options.samples_per_row > 1 else ():
        unpack_rows(recording, options.samples_per_row)
    return recordings
