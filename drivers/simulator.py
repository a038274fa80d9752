"""The simulated armband."""

from collections.abc import Sequence

from .forearm import SYNERGIES, Forearm
from .playback import Playback
from .source import Chunk, Origin

REST_SECONDS, HOLD_SECONDS = 0.8, 1.4


class Simulator(Playback):
    """Goes through `tour`, resting between gestures, until a program or a key calls `perform`."""

    origin = Origin.SIMULATED

    def __init__(
        self,
        n_channels: int = 8,
        rate: float = 1000.0,
        tour: Sequence[str] = tuple(SYNERGIES),
        seed: int | None = None,
    ) -> None:
        super().__init__("simulated armband", n_channels, rate)
        self.arm = Forearm(n_channels, rate, seed)
        self._tour = tuple(tour)
        self._n_samples = 0

    def perform(self, gesture: str, effort: float = 0.6) -> None:
        self._tour = ()
        self.arm.perform(gesture, effort)

    def take(self, count: int) -> Chunk:
        if tour := self._tour:
            resting, period = round(REST_SECONDS * self.rate), round((REST_SECONDS + HOLD_SECONDS) * self.rate)
            turn, position = divmod(self._n_samples, period)
            self.arm.perform("rest" if position < resting else tour[turn % len(tour)])
            count = min(count, (resting if position < resting else period) - position)
        self._n_samples += count
        return Chunk(self.arm.generate(count))
