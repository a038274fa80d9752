import os
import select

import pytest

from tests.support.processes import wait_for

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs pseudo-terminals")


def test_the_terminal_view_takes_keys(profile_path, processes, name):
    master, slave = os.openpty()
    seen = bytearray()

    def shows(text):
        while select.select([master], [], [], 0)[0]:
            seen.extend(os.read(master, 1 << 16))
        return text in seen

    arguments = ("run", profile_path, "--source", "sim", "--no-gui", "--outlet", name)
    runner = processes.myofuse(*arguments, stdin=slave, stdout=slave, env=os.environ | {"TERM": "xterm"})
    for key, text in ((b"", b"all good"), (b"\x1bOQe", b"3 mains hum"), (b"    ", b"Paused")):
        os.write(master, key)
        wait_for(lambda text=text: shows(text))
    os.write(master, b"q")
    wait_for(lambda: shows(b"") and runner.poll() == 0)
    os.close(master)
    os.close(slave)
