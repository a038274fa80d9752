"""Choose the reader for a file."""

from pathlib import Path

from ..source import SourceError
from .delimited import open_delimited
from .recording import ReadOptions, Recording


def open_recordings(path: Path, options: ReadOptions) -> list[Recording]:
    """The recordings in a file: most hold one."""
    try:
        if not path.is_file():
            raise SourceError(f"{path} is {'not a file' if path.exists() else 'not there'}. Check the path.")
        return [open_delimited(path, options)]
    except OSError as error:
        raise SourceError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from None
