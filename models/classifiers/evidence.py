"""What a classifier tells the command policy about one window."""

from typing import Protocol

import numpy as np

from ...dsp.kernel import Array


class Evidence:
    """Overwritten in place at every hop."""

    def __init__(self, n_sources: int, n_classes: int) -> None:
        self.opinions = np.zeros((n_sources, n_classes))
        """Each base classifier's posterior."""
        self.trust = np.ones(n_sources)
        """How far each is believed at present."""
        self.belief = np.zeros(n_classes)
        self.votes = self.belief
        """What the command policy accumulates."""
        self.doubt = 1.0
        """The mass left on "don't know": plausibility minus belief, for any class."""
        self.conflict = 0.0
        self.leader = 0
        """The class with the most belief."""
        self.best = 0
        """The same from this window alone, without what earlier ones did to `trust`."""
        self.novelty = np.zeros(n_classes)
        """Log of how much further the window is from each class than held-out examples were."""


class Judge(Protocol):
    """A classifier's running state on one stream."""

    evidence: Evidence

    def use_channels(self, usable: Array) -> bool:
        """Judge by these channels from now on; False if they are too few."""
        ...

    def weigh(self) -> None:
        """Update `evidence` from the front end's present window."""
        ...

    def restart(self) -> None:
        """Forget what earlier windows showed."""
        ...
