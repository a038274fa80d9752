import csv

import numpy as np
import pytest

from myofuse.models.units.firing import nearest
from tests.support.motor_units import RATE, agreement, needle_signal, reference_firings
from tests.support.processes import myofuse


@pytest.mark.parametrize("seeded", [False, True])
def test_known_firings_are_recovered(tmp_path, seeded):
    samples, trains = needle_signal(4, seed=3)
    np.savez(tmp_path / "needle.npz", emg=np.c_[-samples[::-1], samples], fs=RATE)
    rows = [f"<{n}>;{seconds:.5f}".replace(".", ",") for n, train in enumerate(trains) for seconds in train[:30]]
    (tmp_path / "known.csv").write_text("\r\n".join(["unit;time", *rows]), encoding="utf-16")
    command = ("units", "needle.npz", "--channel", 2, *["--reference", "known.csv"] * seeded)
    assert "in 4 trains" in myofuse(*command, cwd=tmp_path).stdout

    found = {}
    for row in csv.DictReader((tmp_path / "needle.units.csv").read_text().splitlines()):
        found.setdefault(row["train"], []).append(float(row["time_s"]))
    for train in trains:
        matches = [np.abs(nearest(np.array(times), train)[1]) < 0.001 for times in found.values()]
        best = max(matches, key=np.sum)
        assert best.mean() > 0.95
        assert best.sum() > 0.85 * len(train)
    page = (tmp_path / "needle.units.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), "&lt;0&gt;" in page) == (9, seeded)
    assert "not overwritten" in myofuse(*command, cwd=tmp_path).stderr


def test_an_interference_pattern_is_called_too_dense(tmp_path):
    np.save(tmp_path / "strong.npy", needle_signal(100, seconds=3)[0])
    result = myofuse("units", "strong.npy", "--rate", RATE, cwd=tmp_path)
    assert (result.returncode, [path.name for path in tmp_path.iterdir()]) == (1, ["strong.npy"])
    assert "too dense" in result.stderr


def test_the_real_needle_record_as_it_lies(data, tmp_path):
    said = myofuse("units", data / "needle/R00108.hea", cwd=tmp_path).stdout
    names, times = np.loadtxt(tmp_path / "R00108.units.csv", delimiter=",", skiprows=1).T
    trains = [times[names == name] for name in np.unique(names)]
    n_units, found, wrong = agreement(trains, reference_firings(data / "needle/R00108.eaf"))
    assert (n_units >= 7, found >= 0.85, wrong <= 0.05, said.count("plausible")) == (True, True, True, n_units)


def test_a_train_of_several_units_is_marked(tmp_path):
    random, samples = np.random.default_rng(0), np.random.default_rng(1).normal(0, 0.01, 5 * RATE)
    for _ in range(4):  # units of one shape
        for at in (np.cumsum(random.normal(random.uniform(0.08, 0.1), 0.01, 45)) * RATE).astype(int):
            samples[at : at + 20] += np.sin(np.linspace(0, 2 * np.pi, 20))
    np.save(tmp_path / "a.npy", samples)
    assert "no: too fast" in myofuse("units", "a.npy", "--rate", RATE, cwd=tmp_path).stdout
    assert "not one unit" in (tmp_path / "a.units.html").read_text(encoding="utf-8")
