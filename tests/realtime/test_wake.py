import itertools
import json

import numpy as np
import pytest

from myofuse.app.evaluation.grade import assess
from myofuse.models import CalibrationError, Profile, Trial, calibrate, refresh
from myofuse.realtime import Recognizer
from tests.support.processes import myofuse


def states(recognizer, arm, *moves):
    decisions = recognizer.push(np.vstack([arm.hold(gesture, 1.5) for gesture in moves]))
    assert all(decision.gesture == "rest" for decision in decisions if decision.state == "asleep")
    said = (d.gesture if d.state == "active" else d.state for d in decisions if d.state != "uncertain")
    return [state for state, _ in itertools.groupby(said)]


def test_it_starts_asleep_and_only_a_snap_toggles_and_that_commands_nothing(wake_profile, arm, tmp_path):
    wake_profile.save(tmp_path / "p")
    loaded = Profile.load(tmp_path / "p")
    assert (loaded.wake, "snap" in loaded.gestures, assess(loaded).verdict) == ("snap", False, "good")
    moves = ("rest", "fist", "rest", "snap", "open", "rest", "snap", "fist")
    assert states(Recognizer(loaded), arm, *moves) == ["asleep", "rest", "open", "rest", "asleep"]


def test_it_falls_asleep_when_idle_but_not_while_in_use(wake_profile, arm):
    moves = ("rest", "snap", "fist", "fist", "rest", "rest", "fist")
    assert states(Recognizer(wake_profile, sleep_after=2), arm, *moves) == ["asleep", "rest", "fist", "rest", "asleep"]


def test_a_refresh_turns_the_wake_gesture_too(wake_profile, arm):
    refreshed = refresh(wake_profile, [Trial(np.roll(arm.hold("open", 3), 2, axis=1), "open")])
    samples = np.roll(np.vstack([arm.hold(name, 1.5) for name in ("rest", "rest", "snap", "fist")]), 2, axis=1)
    assert Recognizer(refreshed).push(samples)[-1].gesture == "fist"


def test_a_wake_gesture_that_everyday_activity_holds_is_called_indistinct(wake_profile, arm):
    chore = Trial(np.vstack([arm.hold(name, 1) for name in ("rest", "snap", "rest")]), "rest")
    result = assess(calibrate([*wake_profile.trials, chore], 1000, wake="snap"))
    assert result.verdict != "good"
    assert "“snap” is not distinct enough" in " ".join(result.advice)


def test_an_unknown_wake_gesture_is_refused_with_the_known_ones(trials):
    with pytest.raises(CalibrationError, match=r"'clap'.*extension, fist"):
        calibrate(trials, 1000, wake="clap")


def test_the_only_wearer_needs_no_name_and_the_simulator_wakes_it(wake_profile, home):
    assert "myofuse calibrate" in myofuse("run").stderr
    home.mkdir()
    wake_profile.save(home / "ann.myofuse")
    lines = myofuse(
        "run", "--source", "sim", "--fast", "--jsonl", "--seconds", 4, "--sleep-after", 9
    ).stdout.splitlines()
    assert [json.loads(lines[number])["state"] for number in (0, -1)] == ["asleep", "active"]
    wake_profile.save(home / "bo.myofuse")
    assert "ann, bo" in myofuse("run").stderr
