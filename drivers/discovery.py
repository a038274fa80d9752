"""List what could be a source. Nothing is opened, and nothing is sent to any port."""

from typing import Any, NamedTuple

from serial.tools import list_ports

from .lsl import EMG_TYPES, address_of, carries_samples, find_streams
from .lsl_scope import lsl_problem


class Candidate(NamedTuple):
    source: str
    description: str


def likely_protocols(port: Any) -> tuple[str, ...]:
    """USB ids name the chip, not the firmware, so these are suggestions."""
    if "bitalino" in f"{port.device} {port.description}".casefold() or "rfcomm" in port.device:
        return ("bitalino",)
    if port.vid == 0x2E73:
        return ("spikershield",)
    if (port.vid, port.pid) == (0x0403, 0x6015):
        return ("cyton", "spikershield")
    return ("chords", "text", "spikershield") if port.vid else ("text",)


_FIRMWARE = {
    "bitalino": "a BITalino",
    "chords": "with the Chords firmware",
    "cyton": "an OpenBCI Cyton",
    "spikershield": "a Backyard Brains device",
    "text": "if it prints a line per sample",
}


def find_candidates() -> list[Candidate]:
    """Streams and plugged-in devices, then the simulator, then the ports that every computer has."""
    streams = [stream for stream in ([] if lsl_problem() else find_streams()) if carries_samples(stream)]
    streams.sort(key=lambda stream: (stream.type().casefold() not in EMG_TYPES, stream.name()))
    found = [
        Candidate(
            f"lsl:{address_of(stream, streams)}",
            f"LSL stream {stream.name()}: {stream.type()}, {stream.channel_count()} channels, "
            f"{stream.nominal_srate():g} Hz",
        )
        for stream in streams
    ]
    unlikely = [Candidate("sim", "a simulated armband")]
    for port in sorted(list_ports.comports(), key=lambda port: port.device):
        name, kinds = "built-in serial port" if port.description == "n/a" else port.description, likely_protocols(port)
        group = unlikely if kinds == ("text",) else found
        group += [Candidate(f"{kind}:{port.device}", f"{name}, {_FIRMWARE[kind]}") for kind in kinds]
    return found + unlikely
