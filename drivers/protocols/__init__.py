"""Serial protocols. A new device is one file with a `PROTOCOL`, and one entry here."""

from . import bitalino, chords, cyton, spikershield, text
from .protocol import Protocol

PROTOCOLS: dict[str, Protocol] = {
    "bitalino": bitalino.PROTOCOL,
    "chords": chords.PROTOCOL,
    "cyton": cyton.PROTOCOL,
    "spikershield": spikershield.PROTOCOL,
    "text": text.PROTOCOL,
}
