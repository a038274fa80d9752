"""Rebuild the tables of docs/units.md: simulated needle signals, and one real surface channel."""

import argparse
from pathlib import Path

import numpy as np
from scipy import io

from benchmarks.tables import rewrite
from myofuse.models.units.detection import DETECTION_SPREADS, detect
from myofuse.models.units.seeding import FEWEST_SEEDS, lag_of, nearest, seeds_from_reference
from myofuse.models.units.sorting import classify
from tests.support.motor_units import RATE, needle_signal

MEMBERS = [f"certainty, {view}" for view in ("slope, surest", "slope", "wavelet, surest", "wavelet")]
MEMBERS += ["fuzzy k-NN, slope", "fuzzy k-NN, wavelet"]
RULES = ["majority", "average", "sugeno", "hybrid-average", "hybrid-sugeno"]
PAPER = [
    (85.2, 1.8, 83.7), (86.9, 1.6, 85.5), (86.9, 2.5, 84.8), (88.6, 2.1, 86.8), (96.6, 3.2, 93.6), (95.8, 3.6, 92.5),
    (88.8, 1.1, 87.8), (95.4, 2.5, 93.1), (94.4, 3.5, 91.1), (95.9, 2.1, 93.9), (95.9, 2.1, 93.9),
]  # fmt: skip
CONDITIONS = {
    **{f"{n} units, about {11 * n} a second": {"n_units": n} for n in (3, 6, 9, 12)},
    **{f"jitter {n} µs": {"n_units": 8, "jitter": n * 1e-6} for n in (50, 100, 150)},
    **{f"interval variation {n} %": {"n_units": 8, "variation": n / 100} for n in (15, 30, 45)},
}


def rates(potentials, trains, seeded_until=np.inf):
    """Assigned, error and correct rates for each member and rule; and the share of firings that were detected."""
    seeds = seeds_from_reference(potentials, [train[train < seeded_until] for train in trains])
    trains = [train for train, own in zip(trains, seeds, strict=True) if len(own) >= FEWEST_SEEDS]
    seeds = [own for own in seeds if len(own) >= FEWEST_SEEDS]
    trains = [train + lag_of(train[train < seeded_until], potentials) for train in trains]
    scored = potentials.times > seeded_until if seeded_until < np.inf else np.ones(len(potentials.times), dtype=bool)
    scored[np.concatenate(seeds)] = False
    # Right means that the chosen unit fired within this potential; of superimposed ones, either counts.
    fired = np.array([np.abs(nearest(potentials.times, train)[1]) < potentials.duration / 4 for train in trains])
    opinions, rows = classify(potentials, seeds), []
    for choices in [*map(opinions.of_member, range(len(MEMBERS))), *map(opinions.fused, RULES)]:
        assigned = choices[scored] >= 0
        right = assigned & fired[choices, np.arange(len(choices))][scored]
        rows.append([assigned.mean(), 1 - right.sum() / max(assigned.sum(), 1), right.mean()])
    lags = nearest(np.concatenate(trains), potentials.times)[1]
    return (
        100 * np.array(rows),
        100 * np.mean(np.abs(lags) < potentials.duration / 4),
        100 * fired.any(axis=0)[scored].mean(),
    )


def cells(row):
    return " / ".join(f"{value:.1f}" for value in row)


def simulated():
    results, detected = {}, {}
    for name, condition in CONDITIONS.items():
        signals = [needle_signal(**condition, seed=seed) for seed in range(5)]
        runs = [rates(detect(samples, RATE), trains) for samples, trains in signals]
        results[name], detected[name] = (np.mean([run[part] for run in runs], axis=0) for part in (0, 1))
    groups = [np.mean(part, axis=0) for part in np.split(np.array(list(results.values())), [4, 7])]
    rows = [[name, cells(PAPER[n]), *(cells(group[n]) for group in groups)] for n, name in enumerate(MEMBERS + RULES)]
    rewrite(
        "units.md", "simulated", ["Assigned / error / correct, %", "Paper", "Intensity", "Jitter", "Variation"], rows
    )
    rows = [[name, f"{detected[name]:.0f}", cells(table[-2])] for name, table in results.items()]
    rewrite("units.md", "conditions", ["Simulated signal", "Firings detected, %", "hybrid-average"], rows)


def real(path):
    """Seeds, and the choice of channel, come from the first 12 s; the rest is scored."""
    mat = io.loadmat(path, simplify_cells=True)
    data, rate = mat["Data"].astype(np.float64), float(mat["SamplingFrequency"])
    firings = [np.flatnonzero(data[:, n]) for n, name in enumerate(mat["Description"]) if "Decomposition of" in name]
    slopes = np.diff(data[:, :64], axis=0)
    averages = [slopes[at[at < 12 * rate][:, None] + np.arange(-30, 30)].mean(axis=0) for at in firings]
    channel = np.argmax(sum(np.abs(average).max(axis=0) for average in averages) / slopes[: int(12 * rate)].std(axis=0))
    columns = {}
    for spreads in (DETECTION_SPREADS, 2.0):
        potentials = detect(data[:, channel], rate, spreads)
        columns[spreads], detected, known = rates(potentials, [at / rate for at in firings], seeded_until=12)
        print(
            f"channel {channel + 1}, threshold {spreads}: {len(potentials.times)} potentials, {known:.0f} % of them at "
            f"a reference firing; {detected:.0f} % of firings detected; too dense: {potentials.is_too_dense}"
        )
    rows = [[name, *(cells(table[n]) for table in columns.values())] for n, name in enumerate(MEMBERS + RULES)]
    rewrite(
        "units.md", "real", ["Assigned / error / correct, %", *(f"Threshold {s:g} deviations" for s in columns)], rows
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("otb_testfile", type=Path, nargs="?", help="otb_testfile.mat from the openhdemg package")
    simulated()
    if path := parser.parse_args().otb_testfile:
        real(path)
