"""Run the live window in a process of its own, so that nothing it does can delay a command.

Snapshots go to its stdin and actions come from its stdout, one JSON value a line.
"""

import contextlib
import json
import subprocess
import sys
import threading
import time

from .controls import Controls

FRAME_SECONDS = 1 / 40
CLEARANCE_SECONDS = 0.001


class WindowLink:
    def __init__(self, controls: Controls, finished: threading.Event) -> None:
        self._controls, self._finished = controls, finished
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "myofuse.app.windows.live_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the recogniser, which then ends the window
        )
        threading.Thread(target=self._send, name="myofuse-window-feed", daemon=True).start()

    def _send(self) -> None:
        pipe = self._process.stdin
        assert pipe is not None
        message: object = self._controls.scene
        due = time.monotonic()
        with contextlib.suppress(OSError), pipe:
            while not self._finished.is_set():
                pipe.write(json.dumps(message, default=vars).encode() + b"\n")
                pipe.flush()
                due = max(due + FRAME_SECONDS, time.monotonic())
                self._finished.wait(due - time.monotonic() - FRAME_SECONDS / 2)
                # Just after a decision has gone out, drawing is furthest from the next one.
                self._controls.updated.clear()
                self._controls.updated.wait(FRAME_SECONDS)
                time.sleep(CLEARANCE_SECONDS)
                message = self._controls.snapshot()

    def obey(self) -> None:
        """Carry out the window's actions until it is closed, or dies."""
        assert self._process.stdout is not None
        with self._process.stdout as actions:
            for line in actions:
                if line.startswith(b"["):
                    self._controls.act(*json.loads(line))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
