"""`myofuse demo`."""

from ...drivers.forearm import SYNERGIES, Forearm
from ...drivers.simulator import Simulator
from ...models.training import calibrate
from ...models.trial import REST, Trial
from ..console import note
from ..first_use import announce_compilation
from ..live_run import run_live
from ..run_options import RunOptions


def simulated_trials(arm: Forearm) -> list[Trial]:
    """Three rounds of every standard gesture, from light to firm, each after a rest."""
    return [
        Trial(arm.hold(name, seconds, effort), name)
        for effort in (0.35, 0.6, 0.9)
        for gesture in SYNERGIES
        for name, seconds in ((REST, 1.2), (gesture, 2.5))
    ]


def demo(gui: bool, seconds: float | None, outlet: str) -> None:
    note("Calibrating a simulated wearer...")
    source = Simulator(seed=2)
    with announce_compilation():
        profile = calibrate(simulated_trials(Forearm(source.arm.n_channels, source.rate, seed=1)), source.rate)
    run_live(None, profile, source, RunOptions(gui=gui, outlet=outlet, seconds=seconds))
