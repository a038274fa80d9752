"""Real recordings go in over real transports, and gestures come out on LSL."""

import numpy as np

from myofuse.models import calibrate
from tests.support import recordings
from tests.support.boards import Board
from tests.support.control_stream import ACTIVE, REST, ControlStream, open_inlet
from tests.support.processes import myofuse


def test_an_armband_over_lsl(data, profile, processes, name, tmp_path):
    path = tmp_path / "armband.myofuse"
    calibrate(recordings.armband(data, "train"), 1000).save(path)
    later = {trial.gesture: trial.samples for trial in recordings.armband(data, "test")[:11]}
    order = ["rest", "g2", "g4", "g7", "g8", "rest"]
    sender = processes.lsl_sender(name, np.vstack([later[g][1500:3500] for g in order]), 1000, "--even-stamps")
    processes.myofuse("run", path, "--source", f"lsl:{name}", "--outlet", name, "--no-gui")
    control, events = ControlStream(name), open_inlet(f"{name}-events")
    control.until(REST)
    rows = control.read(11.5)

    began = float(sender.log())
    for turn, gesture in enumerate(order):
        said = control.gestures_between(began + 2 * turn + 0.8, began + 2 * turn + 2)
        assert said.count(gesture) > 0.9 * len(said) > 40
        assert set(said) <= {gesture, "rest"}
    assert control.labels[:7] == ["state", "gesture", "strength", "belief", "plausibility", "conflict", "g1"]
    for row in rows:
        assert row[6:].tolist() == [row[2] * (row[0] == ACTIVE and row[1] == k) for k in range(1, 11)]
    assert (control.inlet.info().type(), events.info().type()) == ("Control", "Markers")
    changes = [gesture for (gesture,) in events.pull_chunk()[0]]
    assert {"g2", "g4", "g7", "g8", "rest"} <= set(changes)
    assert all(a != b for a, b in zip(changes, changes[1:], strict=False))  # noqa: RUF007


def test_a_hobby_band_as_text_through_a_pseudo_terminal(data, profile, processes, name, tmp_path):
    for number, trial in enumerate(recordings.npg_trials(data)):
        (tmp_path / "trials" / trial.gesture).mkdir(parents=True, exist_ok=True)
        np.savetxt(tmp_path / "trials" / trial.gesture / f"{number}.csv", trial.samples, delimiter=",")
    assert myofuse("calibrate", "ann", "--from", tmp_path / "trials", "--rate", 500).returncode == 0
    performance, rest = recordings.npg_performance(data)
    with Board(tmp_path / "port", rest, 500) as board:
        processes.myofuse("run", "ann", "--source", f"text:{board.port}", "--outlet", name, "--no-gui")
        control = ControlStream(name)
        control.until(REST)
        board.play(performance)
        control.read(7.5)
    assert control.commands() == list(recordings.NPG_GESTURES)
    assert board.heard == b""
