"""Nothing but the wearer moves the hand. `benchmarks/faults.py --rest` counts the same on every recorded wearer."""

import pytest

from benchmarks import disturbed_rest, scorecard
from myofuse.drivers.forearm import Forearm
from myofuse.models import Trial, calibrate
from myofuse.realtime import Recognizer
from tests.support.disturbances import EVENTS, Disturber


@pytest.mark.filterwarnings("ignore:The method .* decides every")
@pytest.mark.parametrize("method", ["default", "rc-td", "ding"])
def test_no_method_is_moved_by_what_happens_to_the_band(method):
    arm = Forearm(4, 1000, seed=0)
    trials = [Trial(arm.hold(cue, 2), cue) for cue in ["rest", "fist", "rest", "extension"] * 3]
    profile, resting = calibrate(trials, 1000, method=method), arm.hold("rest", 6)[1000:]
    disturber = Disturber(resting - resting.mean(axis=0), 1000, trials[1].samples.std(axis=0).mean())
    moved = [e for e in EVENTS if any(d.gesture != "rest" for d in Recognizer(profile).push(getattr(disturber, e)()))]
    assert moved == []
    assert Recognizer(profile).push(arm.hold("fist", 1))[-1].gesture == "fist"


def test_nor_is_a_real_wearers_hand(data):
    assert disturbed_rest.starts_by_event(scorecard.Product(), data / "biopatrec/9.mat") == [0] * len(EVENTS)
