"""Serial protocols. A new device is one file with a `PROTOCOL`, and one entry here."""

from . import text
from .protocol import Protocol

PROTOCOLS: dict[str, Protocol] = {"text": text.PROTOCOL}
