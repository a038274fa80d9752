"""Guided calibration and the terminal view at their real pace."""

import os
import re
import select
import signal

import pytest

from myofuse.models import Profile
from tests.support.processes import myofuse, wait_for

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and pseudo-terminals")


def test_interrupted_resumed_refreshed_and_restored(profile, processes, home, name):
    command = ("calibrate", "Zoë/..", "--source", "sim", "--gestures", "fist", "--no-gui")
    first = processes.myofuse(*command)
    wait_for(lambda: "[3/6]" in first.log(), 40)
    first.send_signal(signal.SIGINT)
    assert first.wait(5) == 1
    assert "2 finished repetitions are kept" in first.log()

    resumed = myofuse(*command).stdout
    assert "[2/6]" not in resumed
    assert "Good calibration" in resumed
    (path,) = home.iterdir()
    assert "fist" in myofuse("run", "Zoë/..", "--fast", "--seconds", 2).stdout  # the source is remembered

    assert "has not turned" in myofuse("calibrate", "Zoë/..", "--refresh", "--no-gui").stdout
    assert len(Profile.load(path).trials) == 7
    assert re.search(r"Zoë/\.\. .* 8 x 1000 Hz +good, \d+% +fist", myofuse("profiles").stdout)
    assert "6 trials" in myofuse("profiles", "Zoë/..", "--restore").stdout


def test_without_a_source_it_says_what_it_found():
    result = myofuse("calibrate", "ann", "--no-gui")
    assert result.returncode == 1
    assert "--source sim" in result.stderr


def test_the_terminal_view_takes_keys(profile_path, processes, name):
    master, slave = os.openpty()
    seen = bytearray()

    def shows(text):
        while select.select([master], [], [], 0)[0]:
            seen.extend(os.read(master, 1 << 16))
        return text in seen

    arguments = ("run", profile_path, "--source", "sim", "--no-gui", "--outlet", name)
    runner = processes.myofuse(*arguments, stdin=slave, stdout=slave, env=os.environ | {"TERM": "xterm"})
    for key, text in ((b"", b"all good"), (b"e", b"3 mains hum"), (b" ", b"Paused")):
        os.write(master, key)
        wait_for(lambda text=text: shows(text))
    os.write(master, b"q")
    wait_for(lambda: shows(b"") and runner.poll() == 0)
    os.close(master)
    os.close(slave)
