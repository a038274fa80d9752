"""BITalino (r)evolution. A frame has no marker: packed values, then a sequence number and a CRC-4."""

import numpy as np

from ..channels import pick_channels
from ..serial_link import Link
from ..source import Array, Chunk, SourceError
from .framing import FrameFormat, FrameReader
from .protocol import Protocol, Stream

INPUTS = ("A1", "A2", "A3", "A4", "A5", "A6")
_FRAME_SIZES = (3, 4, 6, 7, 8, 8)
# Where each slot lies once the frame is padded in front to a little-endian u64.
_SHIFTS = np.array([42, 32, 22, 12, 6, 0], dtype=np.uint64)
_MASKS = np.array([1023, 1023, 1023, 1023, 63, 63], dtype=np.uint64)
_STOP, _VERSION, _RATE_1000 = b"\xff", b"\x07", b"\xc3"
COMMAND_SECONDS = 0.1


def _remainder(value: int) -> int:
    """Modulo x^4 + x + 1."""
    while value > 15:
        value ^= 0x13 << (value.bit_length() - 5)
    return value


# The CRC is linear, so each byte adds its own remainder, by its distance from the frame's end.
_REMAINDERS = np.array([[_remainder(byte << 8 * place) for byte in range(256)] for place in range(8)], dtype=np.uint8)


def _passes_crc(frames: Array) -> Array:
    return np.bitwise_xor.reduce(_REMAINDERS[np.arange(frames.shape[1])[::-1], frames], axis=1) == 0


class BitalinoDecoder:
    """Gives ADC codes."""

    def __init__(self, n_channels: int) -> None:
        self._n_channels = n_channels
        # One misaligned frame in 16 passes the CRC, so only consecutive numbers are believed.
        form = FrameFormat(
            _FRAME_SIZES[n_channels - 1],
            _passes_crc,
            counter=lambda frames: frames[:, -1] >> 4,
            modulus=16,
            largest_step=1,
            frames_to_lock=4,
        )
        self._reader = FrameReader(form)

    def feed(self, data: bytes) -> Chunk:
        frames, lost = self._reader.feed(data)
        padded = np.zeros((len(frames), 8), dtype=np.uint8)
        padded[:, 8 - frames.shape[1] :] = frames
        codes = (padded.view("<u8") >> _SHIFTS) & _MASKS
        return Chunk(codes[:, : self._n_channels].astype(np.float64), lost)


def _start(link: Link, channels: str | None) -> Stream:
    inputs = pick_channels(channels or "4", INPUTS)
    link.send(_STOP)  # the one command that is harmless both idle and streaming
    link.drain(1.0)
    link.send(_VERSION)
    if b"BITalino" not in link.listen(2.0, until=rb"BITalino[^\n]*\n"):
        raise SourceError(f"No BITalino answers on {link.name}. Switch it on, pair it, and check the port.")
    for command in (_RATE_1000, bytes([sum(4 << index for index in inputs) + 1])):
        link.listen(COMMAND_SECONDS)
        link.send(command)
    columns = [sorted(inputs).index(index) for index in inputs]
    device = f"BITalino ({', '.join(INPUTS[index] for index in inputs)})"
    return Stream(BitalinoDecoder(len(inputs)), device, 1000.0, columns)


PROTOCOL = Protocol(bauds=(115_200,), start=_start, stop_command=_STOP, sets_channels=True)
