"""The source options of a command, completed from what the profile remembers."""

from dataclasses import dataclass

from ...drivers.lsl_scope import load_lsl
from ...drivers.source import Source
from ...drivers.spec import Expected, SourceSpec, make_source
from ...models.profile import Profile, source_of


@dataclass(frozen=True)
class SourceOptions:
    source: str | None = None
    rate: float | None = None
    channels: str | None = None
    baud: int | None = None
    lsl_scope: str = "machine"
    stream: str | None = None

    def spec(self, profile: Profile | None) -> SourceSpec:
        """What was typed wins. The rest is remembered only along with the source that it belongs to."""
        remembered = source_of(profile) if profile else {}
        if self.source and self.source != remembered.get("source"):
            return SourceSpec(self.source, self.rate, self.channels, self.baud)
        old = SourceSpec.from_text(remembered)
        return SourceSpec(old.source, self.rate or old.rate, self.channels or old.channels, self.baud or old.baud)

    def open(self, profile: Profile | None) -> Source:
        load_lsl(self.lsl_scope)
        expected = Expected(profile.n_channels, profile.rate, profile.gestures, profile.wake) if profile else None
        return make_source(self.spec(profile), expected, self.stream)
