import math
import time

import pylsl
import pytest

from myofuse.realtime import Command, GestureClient, State
from myofuse.realtime.streams import FIXED_LABELS
from tests.support.processes import wait_for

SILENCE = Command("rest", 0, State.NO_SIGNAL)
FIST = [1, 1, 0.5, 1, 1, 0, 0.5]


def control_outlet(name, origin=None):
    info = pylsl.StreamInfo(f"{name}-control", "Control", 7, 50, "float32", name)
    info.set_channel_labels([*FIXED_LABELS, "fist"])
    if origin:
        info.desc().append_child_value("signal", origin)
    return pylsl.StreamOutlet(info)


def follows(client, outlet):
    return wait_for(lambda: outlet.push_sample(FIST) or client.command == Command("fist", 0.5, State.ACTIVE))


def test_it_rests_before_between_and_after_recognisers(name):
    with GestureClient(f"{name}'s") as client:
        assert client.command == SILENCE
        for _ in range(2):
            outlet = control_outlet(f"{name}'s")
            follows(client, outlet)
            wait_for(lambda: client.command == SILENCE, 1)
            del outlet
    assert client.command == SILENCE


@pytest.mark.parametrize(
    ("row", "age"),
    [([1, 9, 0.5], 0), ([1, 1, math.nan], 0), ([7, 1, 0.5], 0), ([2, 1, 0.5], 0), (FIST[:3], 2), (FIST[:3], -60)],
)
def test_a_malformed_or_stale_command_is_rest(name, row, age):
    outlet = control_outlet(name)
    with GestureClient(name, timeout=1) as client:
        follows(client, outlet)
        outlet.push_sample(row + FIST[3:], pylsl.local_clock() - age)
        wait_for(lambda: (client.command.gesture, client.command.strength) == ("rest", 0), 0.7)


def test_it_follows_neither_of_two_recognisers_with_one_name(name):
    outlets = [control_outlet(name), control_outlet(name)]
    with GestureClient(name):
        time.sleep(1.5)
        assert not any(outlet.have_consumers() for outlet in outlets)


@pytest.mark.parametrize(("first", "later"), [("real", "simulated"), (None, "replayed")])
def test_after_a_real_signal_it_follows_no_other_kind(name, first, later):
    with GestureClient(name) as client:
        follows(client, control_outlet(name, later))
        wait_for(lambda: client.command == SILENCE)
        follows(client, control_outlet(name, first))
        wait_for(lambda: client.command == SILENCE)
        outlet, end = control_outlet(name, later), time.monotonic() + 2
        while time.monotonic() < end:
            outlet.push_sample(FIST)
            assert client.command == SILENCE
            time.sleep(0.01)
        del outlet
        follows(client, control_outlet(name, "real"))
