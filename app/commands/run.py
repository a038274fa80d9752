"""`myofuse run`."""

from ...realtime.name_claim import NameClaim
from ..live.fast_run import run_fast
from ..live.live_run import run_live
from ..live.run_settings import RunSettings
from ..wearers import Wearer
from .source_options import SourceOptions


def run(name: str, source_options: SourceOptions, options: RunSettings, fast: bool) -> None:
    wearer = Wearer.named(name)
    profile = wearer.load()
    source = source_options.open(profile)
    if fast:
        run_fast(profile, source, options)
    else:
        run_live(wearer, profile, source, NameClaim(options.outlet), options)
