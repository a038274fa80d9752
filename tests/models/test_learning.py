import numpy as np
import pytest

from myofuse.drivers.forearm import Forearm
from myofuse.models import CalibrationError, Trial, calibrate
from myofuse.realtime import Recognizer
from tests.support.wearer import recognises

NOISE = np.random.default_rng(0).normal(size=(2000, 2))


def test_reaction_time_and_the_previous_gesture_are_not_learned(arm):
    wearer, trials = Forearm(8, 1000, seed=4), []
    for cue in ["fist", "open", "rest", "pinch"] * 3:
        late = [wearer.generate(400), wearer.hold("rest", 0.4), wearer.hold(cue, 2)]
        trials.append(Trial(np.vstack(late), cue))
    assert recognises(calibrate(trials, 1000), arm)


def test_short_empty_and_spoilt_trials_do_no_harm(trials, arm):
    spoilt = trials[1].samples.copy()
    spoilt[700:720] = np.nan
    odd = [Trial(np.empty((0, 8)), "fist"), Trial([], "open"), Trial(spoilt[:90], "fist"), Trial(spoilt, " fist ")]
    restless = Trial(np.vstack([arm.hold("rest", 1), arm.hold("twitch", 0.3, 0.2), arm.hold("rest", 1)]), "REST")
    profile = calibrate([*trials, *odd, restless], 1000)
    assert profile.gestures == ("fist", "open", "flexion", "extension", "pinch")
    assert recognises(profile, arm)


@pytest.mark.parametrize("value", [0, 1023, np.nan])
def test_a_channel_that_is_dead_throughout_is_never_used(trials, arm, value):
    dead = np.arange(8) == 3
    profile = calibrate([Trial(np.where(dead, value, trial.samples), trial.gesture) for trial in trials], 1000)
    assert recognises(profile, arm, lambda samples: np.where(dead, value, samples))
    assert recognises(profile, arm)


def test_one_repetition_is_enough(trials, arm):
    profile = calibrate([trials[0], *trials[11:20:2]], 1000)
    assert recognises(profile, arm)


@pytest.mark.parametrize(("n_channels", "rate"), [(1, 1000), (2, 500), (3, 1259.259), (16, 2048), (4, 10_000)])
def test_every_accepted_form_of_signal(n_channels, rate):
    arm = Forearm(n_channels, rate, seed=0)
    assert recognises(calibrate([Trial(arm.hold(cue, 2), cue) for cue in ["rest", "fist"] * 3], rate), arm)


def test_a_coarse_converter_that_stands_still_at_rest_is_not_a_fault(trials, arm):
    profile = calibrate([Trial(np.round(trial.samples / 60), trial.gesture) for trial in trials], 1000)
    assert recognises(profile, arm, lambda samples: np.round(samples / 60))
    states = {d.state for d in Recognizer(profile).push(np.round(arm.hold("rest", 3)[1000:] / 60))}
    assert states == {"rest"}


def test_a_low_rate_is_warned_of():
    with pytest.warns(UserWarning, match="250 Hz"):
        calibrate([Trial(NOISE, "rest"), Trial(9 * NOISE, "fist")], 250)


@pytest.mark.parametrize(
    ("trials", "rate", "words"),
    [
        ([], 1000, "No trial"),
        ([(NOISE, "a")], 1000, "Trial\\(samples"),
        ([Trial(NOISE, "a")], 1000, "at least one gesture"),
        ([Trial(NOISE, "a"), Trial(NOISE[:, :1], "b")], 1000, "1 channels.*has 2"),
        ([Trial(NOISE.T, "a"), Trial(NOISE.T, "b")], 1000, "2000 channels.*samples x channels"),
        ([Trial(NOISE, "a"), Trial(NOISE[:250], "b")], 1000, "'b' has under half a second"),
        ([Trial(NOISE, "a"), Trial(NOISE, "b"), Trial([], "c")], 1000, "'c'"),
        ([Trial(NOISE, "a"), Trial(NOISE[:50], "rest")], 1000, "'rest' has under"),
        ([Trial(NOISE * 0, "a"), Trial(NOISE * 0, "b")], 1000, "flat"),
        ([Trial(NOISE, "a"), Trial(NOISE, " ")], 1000, "cannot name"),
        ([Trial(NOISE, "a"), Trial([["x"]], "b")], 1000, "numbers"),
        ([Trial(NOISE, "a"), Trial(NOISE, "b")], float("nan"), "rate"),
        ([Trial(NOISE[:9], str(n)) for n in range(70)], 1000, "limit is 64"),
    ],
)
def test_what_cannot_be_calibrated_is_explained(trials, rate, words):
    with pytest.raises(CalibrationError, match=words):
        calibrate(trials, rate)
