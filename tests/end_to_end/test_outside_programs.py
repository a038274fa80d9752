import sys
from pathlib import Path

import numpy as np

from myofuse.models import calibrate
from tests.support import recordings
from tests.support.boards import Board
from tests.support.processes import wait_for

MNE_LSL = """
import sys, time, mne, numpy as np
from mne_lsl.player import PlayerLSL
from mne_lsl.stream import StreamLSL

name, samples = sys.argv[1], np.load(sys.argv[2])
raw = mne.io.RawArray(samples.T, mne.create_info(8, 1000, "emg"))
player = PlayerLSL(raw, chunk_size=20, name=name, source_id=name).start()
control = StreamLSL(bufsize=8, name=f"{name}-control").connect(timeout=30)
time.sleep(7)
values, _ = control.get_data()
print("labels", *control.ch_names)
print("held", *(label for label, row in zip(control.ch_names[6:], values[6:]) if (row > 0).sum() > 25))
control.disconnect()
player.stop()
"""


def test_mne_lsl_plays_a_recording_in_and_reads_the_labelled_commands(data, profile, processes, name, tmp_path):
    calibrate(recordings.armband(data, "train"), 1000).save(tmp_path / "p.myofuse")
    later = {trial.gesture: trial.samples[2000:3300] for trial in recordings.armband(data, "test")[:11]}
    np.save(tmp_path / "later.npy", np.vstack([later["rest"], later["g2"], later["g4"]]))
    outsider = processes.start([sys.executable, "-P", "-c", MNE_LSL, name, tmp_path / "later.npy"])
    processes.myofuse("run", tmp_path / "p.myofuse", "--source", f"lsl:{name}", "--outlet", name, "--no-gui")
    assert outsider.wait(60) == 0, outsider.log()
    assert "labels state gesture strength belief plausibility conflict g1 g2" in outsider.log()
    assert "held g2 g4\n" in outsider.log()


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
