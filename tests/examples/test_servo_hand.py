import sys
from pathlib import Path

import numpy as np

from tests.support.boards import Board
from tests.support.processes import wait_for


def test_the_servo_hand_closes_and_stops_when_the_recogniser_dies(profile_path, processes, name, arm, tmp_path):
    processes.lsl_sender(name, arm.hold("fist", 4, effort=0.4)[1000:], 1000)
    runner = processes.myofuse("run", profile_path, "--source", f"lsl:{name}", "--outlet", name, "--no-gui")
    with Board(tmp_path / "hand", np.zeros((1, 1)), 1) as hand:

        def thumb():
            return [int(line.split(b",")[0]) for line in hand.heard.split(b"\n")[:-1]]

        processes.start(
            [sys.executable, Path(__file__).parents[2] / "examples/servo_hand.py", hand.port, "--outlet", name]
        )
        wait_for(lambda: max(thumb(), default=0) > 20)
        runner.kill()
        n_sent = len(thumb())
        wait_for(lambda: len(thumb()) > n_sent + 50)
        assert len(set(thumb()[n_sent + 25 :])) == 1
        assert thumb()[-1] < 100
