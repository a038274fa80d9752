"""Change the profile of a running recogniser, save it, and take the change back."""

import threading
from collections.abc import Callable

from ...models.errors import ProfileError
from ...models.profile import Profile
from ...models.trial import Trial
from ...models.updates import Update
from ...realtime.engine import Engine
from ...realtime.live import LiveLoop
from ..errors import UsageError
from ..learner import update_elsewhere
from ..wearers import Wearer


class Updater:
    """One change at a time, each in the background."""

    def __init__(self, loop: LiveLoop, wearer: Wearer | None) -> None:
        """`wearer` is None in the demo, which saves no profile."""
        self._loop, self._wearer = loop, wearer
        self.profile = loop.pipeline.engine.profile
        self._previous: Profile | None = None
        self.is_busy = False

    @property
    def can_undo(self) -> bool:
        return self._previous is not None and not self.is_busy

    def learn(self, trials: list[Trial], origin: str, then: Callable[[Update], None], may_ask: bool = False) -> None:
        self._begin(lambda: update_elsewhere(self.profile, trials, origin, may_ask), then, self.profile)

    def undo(self, then: Callable[[Update], None]) -> None:
        if previous := self._previous:
            self._begin(lambda: Update(previous, "The last update is undone."), then, None)

    def _begin(self, make: Callable[[], Update], then: Callable[[Update], None], previous: Profile | None) -> None:
        def work() -> None:
            update = make()
            if update.profile is not self.profile:
                try:
                    if self._wearer:
                        self._wearer.save(update.profile)
                except (ProfileError, UsageError) as error:
                    update = Update(self.profile, f"{error} The profile is unchanged.")
                else:
                    engine, self.profile, self._previous = Engine(update.profile), update.profile, previous
                    self._loop.submit(lambda: self._loop.pipeline.replace_engine(engine))
            self.is_busy = False
            then(update)

        self.is_busy = True
        threading.Thread(target=work, name="myofuse-update", daemon=True).start()
