"""`myofuse run`."""

from dataclasses import replace

from ...realtime.name_claim import NameClaim
from ..live.fast_run import run_fast
from ..live.live_run import run_live
from ..live.run_settings import RunSettings
from ..wearers import Wearer
from .joint_options import joints_for, remembering_joints
from .source_options import SourceOptions


def run(name: str, source_options: SourceOptions, options: RunSettings, joints: list[str], fast: bool) -> None:
    wearer = Wearer.named(name)
    profile = remembering_joints(wearer, wearer.load(), joints)
    options = replace(options, joints=joints_for(profile))
    source = source_options.open(profile)
    if fast:
        run_fast(profile, source, options)
    else:
        run_live(wearer, profile, source, NameClaim(options.outlet), options)
