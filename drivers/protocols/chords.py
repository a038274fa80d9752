"""Upside Down Labs Chords. A frame is C7 7C, a counter, a big-endian u16 per channel, and 01."""

import re

import numpy as np

from ..serial_link import Link
from ..source import Chunk, SourceError
from .framing import FrameFormat, FrameReader
from .protocol import Protocol, Stream

_NAME = rb"([A-Z][A-Z0-9]+(?:-[A-Z0-9]+)+)\r?\n"
# The rate is never sent. For boards that are not listed, their makers' sources disagree or are silent.
_RATES = {
    500.0: r"UNO-R4|GIGA-R1|RPI-PICO-RP2040|STM32F4-BLACK-PILL|NPG-LITE",
    250.0: r"UNO-R3|GENUINO-UNO|UNO-CLONE|NANO-.*|MEGA-2560-.*",
}
QUIET_SECONDS = 1.3
"""Older sketches take a command only after a second of silence, and merge two that come closer."""


def _format(n_channels: int) -> FrameFormat:
    return FrameFormat(
        size=2 * n_channels + 4,
        is_valid=lambda frames: (frames[:, 0] == 0xC7) & (frames[:, 1] == 0x7C) & (frames[:, -1] == 0x01),
        counter=lambda frames: frames[:, 2],
    )


class ChordsDecoder:
    """Gives ADC codes. One board name can mean several channel counts, so the frames decide."""

    def __init__(self) -> None:
        self._readers = [FrameReader(_format(n_channels)) for n_channels in range(1, 17)]

    def feed(self, data: bytes) -> Chunk:
        for reader in self._readers:
            frames, lost = reader.feed(data)
            if len(frames):
                self._readers = [reader]
                return Chunk(frames[:, 3:-1].copy().view(">u2").astype(np.float64), lost)
        return Chunk(np.empty((0, 0)))


def _start(link: Link, channels: str | None) -> Stream:
    if link.listen(0.1):  # a board that does not reset on opening may still be streaming
        link.send(b"STOP\n")
        link.listen(QUIET_SECONDS)
    for _ in range(4):
        link.send(b"WHORU\n")
        if reply := re.search(_NAME, link.listen(QUIET_SECONDS, until=_NAME)):
            name = reply[1].decode()
            link.send(b"START\n")  # and nothing more: any byte would halt the stream
            rate = next((rate for rate, names in _RATES.items() if re.fullmatch(names, name)), None)
            return Stream(ChordsDecoder(), f"Chords {name}", rate)
    raise SourceError(f"No Chords board answers on {link.name}. Check the port, and flash the Chords firmware.")


PROTOCOL = Protocol(bauds=(230_400, 115_200), start=_start, stop_command=b"STOP\n")
