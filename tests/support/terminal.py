"""A command in a pseudo-terminal, with someone at the keyboard."""

import os
import select

from tests.support.processes import wait_for


class Terminal:
    def __init__(self, processes, *arguments):
        self._master, self._slave = os.openpty()
        self._seen = bytearray()
        environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
        self.process = processes.myofuse(*arguments, stdin=self._slave, stdout=self._slave, env=environment)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        os.close(self._master)
        os.close(self._slave)

    def _shows(self, text):
        while select.select([self._master], [], [], 0)[0]:
            self._seen.extend(os.read(self._master, 1 << 16))
        return text.encode() in self._seen or text in self.process.log()

    def press(self, keys, until, seconds=60):
        """Type `keys`, and wait for some new text."""
        self._shows("")
        self._seen.clear()
        os.write(self._master, keys.encode())
        wait_for(lambda: self._shows(until), seconds)

    def end(self, keys):
        os.write(self._master, keys.encode())
        wait_for(lambda: self._shows("") and self.process.poll() is not None)
        assert self.process.returncode == 0, self.process.log()
