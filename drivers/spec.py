"""From what the user typed after `--source` to a source."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from .brainflow import BrainFlowSource
from .channels import pick_channels
from .files import ReadOptions
from .files.replay import Replay
from .forearm import SYNERGIES
from .lsl import LslSource
from .protocols import PROTOCOLS
from .serial_source import SerialSource
from .simulator import Simulator
from .source import Source, SourceError


@dataclass(frozen=True)
class SourceSpec:
    source: str
    rate: float | None = None
    channels: str | None = None
    baud: int | None = None

    def as_text(self) -> dict[str, str]:
        return {name: str(value) for name, value in vars(self).items() if value is not None}

    @classmethod
    def from_text(cls, text: dict[str, str]) -> Self:
        try:
            rate, baud = float(text.get("rate", 0)), int(text.get("baud", 0))
            return cls(text["source"], rate or None, text.get("channels"), baud or None)
        except (KeyError, ValueError):
            raise SourceError(
                "This profile remembers no source. Give --source; `myofuse devices` lists them."
            ) from None


@dataclass(frozen=True)
class Expected:
    """What a profile was calibrated on. It fills in what a source cannot tell."""

    n_channels: int
    rate: float
    gestures: Sequence[str]
    wake: str | None = None
    is_envelope: bool = False


def make_source(spec: SourceSpec, expected: Expected | None = None, reading: ReadOptions | None = None) -> Source:
    kind, _, address = spec.source.partition(":")
    kind = kind.casefold()
    if kind == "sim" and not address:
        like = expected or Expected(8, 1000.0, tuple(SYNERGIES))
        n_channels = len(pick_channels(spec.channels, [""] * 16)) if spec.channels else like.n_channels
        return Simulator(
            n_channels, spec.rate or like.rate, like.gestures, wake=like.wake, is_envelope=like.is_envelope
        )
    if kind == "lsl":
        return LslSource(address, spec.rate, spec.channels)
    if kind == "file" and address:
        options = replace(reading or ReadOptions(), rate=spec.rate, channels=spec.channels)
        if expected:
            options = replace(options, fallback_rate=expected.rate, expected_channels=expected.n_channels)
        return Replay(Path(address).expanduser(), options)
    if kind in PROTOCOLS and address:
        as_calibrated = str(expected.n_channels) if expected and PROTOCOLS[kind].sets_channels else None
        return SerialSource(kind, address, spec.rate, spec.channels or as_calibrated, spec.baud)
    if kind == "brainflow" and address:
        return BrainFlowSource(address, spec.rate, spec.channels)
    raise SourceError(
        f"{spec.source!r} is not a source. Give sim, lsl, lsl:NAME, file:PATH, brainflow:BOARD, or PROTOCOL:PORT "
        f"with one of {', '.join(PROTOCOLS)}. `myofuse devices` lists what is connected."
    )
