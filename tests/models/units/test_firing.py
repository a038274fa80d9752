import numpy as np
import pytest

from myofuse.models.units.firing import error_filtered, firing_certainty, identification_rate, make_consistent

REGULAR = np.cumsum(np.random.default_rng(0).normal(0.1, 0.01, 400))


def test_interval_statistics_ignore_missed_and_false_firings():
    random = np.random.default_rng(1)
    found = REGULAR[random.random(400) < 0.7]
    spoilt = np.sort([*found, *random.uniform(0, 40, 15)])
    assert error_filtered(spoilt) == pytest.approx((0.1, 0.01), abs=0.002)
    assert identification_rate(found) == pytest.approx(0.7, abs=0.04)


def test_a_firing_out_of_step_is_doubted_and_removed():
    intruders = REGULAR[10:390:10] + 0.03
    assert firing_certainty(intruders, REGULAR).max() < 0.5 < 0.9 < np.median(firing_certainty(REGULAR, REGULAR))
    times = np.sort([*REGULAR, *intruders])
    assert times[make_consistent(times, np.where(np.isin(times, REGULAR), 0.8, 0.6))].tolist() == REGULAR.tolist()
