"""How far LSL looks for streams. LSL has no access control, so the default is this machine."""

import functools
import os
from pathlib import Path
from typing import Any

from .source import SourceError

_QUIET = "[log]\nlevel = -3\n"
SETTINGS = {
    "machine": (
        "[ports]\nIPv6 = disable\n"
        "[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\nMachineAddresses = {127.0.0.1}\n"
        "[lab]\nKnownPeers = {127.0.0.1}\n" + _QUIET
    ),
    "network": "[multicast]\nResolveScope = site\n[lab]\nKnownPeers = {127.0.0.1}\n" + _QUIET,
}


def users_configuration() -> Path | None:
    """The file that liblsl would read by itself, if there is one."""
    named = os.environ.get("LSLAPICFG")
    # liblsl would skip a missing file and broadcast, so only one that can be read counts.
    places = [named, "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg"]
    paths = (Path(os.path.expanduser(place)) for place in places if place)  # noqa: PTH111  (never raises)
    return next((path for path in paths if os.access(path, os.R_OK) and path.is_file()), None)


def settings_for(scope: str) -> str | None:
    """The configuration to give liblsl, or None to leave the user's own in force."""
    if scope not in SETTINGS:
        raise ValueError(f"The LSL scope is {scope!r}. Give 'machine' or 'network'.")
    return None if users_configuration() else SETTINGS[scope]


@functools.cache
def _library() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise SourceError(
            f"liblsl cannot be loaded ({str(error).splitlines()[0]}). Install it, and name it in PYLSL_LIB."
        ) from None
    return pylsl


_chosen: list[str] = []


def load_lsl(scope: str = "machine") -> Any:
    """The pylsl module, configured. liblsl reads its settings once, so the first call in a process decides."""
    pylsl, settings = _library(), settings_for(scope)
    if not _chosen:
        if settings:
            try:
                pylsl.set_config_content(settings)
            except NotImplementedError:
                raise SourceError("This liblsl is too old to be confined. Install 1.17.7 or later.") from None
        _chosen.append(scope)
    return pylsl
