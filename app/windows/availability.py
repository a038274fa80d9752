"""Find out whether a window can be opened. Qt aborts the process when it cannot, so another process tries."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

_TRIAL = "from PyQt5.QtWidgets import QApplication; QApplication(['myofuse'])"
DEBIAN_PACKAGES = (
    "libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0 libxcb-xinerama0 "
    "libxkbcommon-x11-0 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3"
)


def _missing_libraries(qt_folder: Path) -> list[str]:
    plugin = next(qt_folder.rglob("libqxcb.so"), None)
    if plugin is None or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", plugin], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def window_problem() -> str | None:
    """Why no window can be opened, and the remedy; None if one can."""
    qt = importlib.util.find_spec("PyQt5")
    if qt is None or qt.origin is None or importlib.util.find_spec("pyqtgraph") is None:
        return "Qt is not installed. For windows, run: pip install PyQt5 pyqtgraph"
    install = f"On Debian or Ubuntu, windows need: sudo apt install {DEBIAN_PACKAGES}"
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        return f"There is no display. Run this on a desktop, or over `ssh -X`. {install}"
    try:
        if subprocess.run([sys.executable, "-P", "-c", _TRIAL], capture_output=True, timeout=20).returncode == 0:
            return None
    except subprocess.TimeoutExpired:
        return "The display does not answer. Check DISPLAY."
    if sys.platform != "linux":
        return "Qt cannot open a window. Try: pip install --force-reinstall PyQt5"
    missing = _missing_libraries(Path(qt.origin).parent)
    cause = "missing: " + ", ".join(missing) if missing else "check DISPLAY"
    return f"Qt cannot open a window ({cause}). {install}"
