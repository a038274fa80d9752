"""Single key presses from a terminal."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator


def _no_key(timeout: float) -> str:
    time.sleep(timeout)
    return ""


@contextlib.contextmanager
def key_reader() -> Iterator[Callable[[float], str]]:
    """A function that waits so many seconds for a key, and gives "" if none comes or there is no keyboard."""
    if sys.stdin is None or not sys.stdin.isatty():
        yield _no_key
    elif sys.platform == "win32":
        import msvcrt

        yield lambda timeout: msvcrt.getwch() if msvcrt.kbhit() else _no_key(timeout)
    else:
        import select
        import termios
        import tty

        keyboard = sys.stdin.fileno()
        try:
            in_front = os.tcgetpgrp(keyboard) == os.getpgrp()
        except OSError:
            in_front = True  # not our controlling terminal, so job control does not apply
        if not in_front:  # touching the terminal would suspend a background job
            yield _no_key
            return

        def read_key(timeout: float) -> str:
            ready = select.select([keyboard], [], [], timeout)[0]
            return (os.read(keyboard, 1).decode(errors="ignore") or _no_key(timeout)) if ready else ""

        before = termios.tcgetattr(keyboard)
        tty.setcbreak(keyboard, termios.TCSANOW)
        try:
            yield read_key
        finally:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(keyboard, termios.TCSANOW, before)
