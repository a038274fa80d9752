"""What a serial protocol consists of: a handshake, and a pure decoder from bytes to samples."""

import typing
from collections.abc import Callable
from dataclasses import dataclass

from ..serial_link import Link
from ..source import Chunk


class Decoder(typing.Protocol):
    def feed(self, data: bytes) -> Chunk:
        """Take any piece of the byte stream, and return the samples that it completes."""
        ...


@dataclass(frozen=True)
class Stream:
    """What a handshake has set going."""

    decoder: Decoder
    device: str
    rate: float | None
    columns: list[int] | None = None
    """Where the user's choice of channels lies in the frames, if the handshake has dealt with it."""


@dataclass(frozen=True)
class Protocol:
    bauds: tuple[int, ...]
    """Tried in this order, unless the user gives one."""
    start: Callable[[Link, str | None], Stream]
    """The handshake, given the user's `--channels`. Raises `SourceError` if the device does not answer."""
    stop_command: bytes = b""
    sets_channels: bool = False
    """Whether the device must be told how many channels to send."""
