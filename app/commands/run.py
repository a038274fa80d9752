"""`myofuse run`."""

from ..fast_run import run_fast
from ..live_run import run_live
from ..run_options import RunOptions
from ..sources import SourceOptions
from ..wearers import Wearer


def run(name: str, source_options: SourceOptions, options: RunOptions, fast: bool) -> None:
    wearer = Wearer.named(name)
    profile = wearer.load()
    source = source_options.open(profile)
    if fast:
        run_fast(profile, source, options)
    else:
        run_live(wearer, profile, source, options)
