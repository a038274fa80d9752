"""A simulated needle signal whose firings are known."""

import numpy as np
from scipy import optimize

RATE = 20_000


def needle_signal(n_units, jitter=25e-6, variation=0.15, seconds=10, seed=0, n_distant=0):
    """The samples, and each unit's firing times. A potential is the sum of some fibres', each with its own jitter.

    Distant units are small and slow, and their firings are not returned.
    """
    random = np.random.default_rng(seed)
    samples, trains = random.normal(0, 0.015, seconds * RATE), []
    offsets = np.arange(-80, 81)
    for unit in range(n_units + n_distant):
        delays, widths = random.normal(0, 3e-4, (6, 1)), random.uniform(1.5e-4, 5e-4, (6, 1))
        sizes, phases = random.uniform(0.3, 1) * random.uniform(0.1, 0.6, (6, 1)), random.uniform(-0.6, 0.6, (6, 1))
        if unit >= n_units:
            widths, sizes = 0.6e-3 + 2 * widths, sizes / 5
        interval = 1 / random.uniform(8, 14)
        times = np.cumsum(interval * np.maximum(random.normal(1, variation, 20 * seconds), 0.25)) - random.uniform(
            0, interval
        )
        trains.append(times[(times > 0.01) & (times < seconds - 0.01)])
        for time in trains[-1]:
            at = round(time * RATE) + offsets
            x = (at / RATE - time - delays - random.normal(0, jitter, (6, 1))) / widths
            samples[at] += (sizes * (2 * x + phases * (1 - 2 * x**2)) * np.exp(-(x**2))).sum(axis=0)
    return samples, trains[:n_units]


def agreement(found, reference):
    """Units found, and the shares of the firings that are found and of the reported ones that are wrong.

    Trains are paired one to one. A firing is right within 0.5 ms, after one constant lag for its train; a unit is
    found if half of its firings are, and half of its train is right.
    """
    hits = np.zeros((len(found), len(reference)))
    for row, column in np.ndindex(hits.shape):
        lags = (found[row][:, None] - reference[column]).ravel()
        lags = lags[np.abs(lags) < 0.01]
        hits[row, column] = (np.abs(lags - lags[:, None]) <= 5e-4).sum(axis=1).max(initial=0)
    pairs = list(zip(*optimize.linear_sum_assignment(-hits), strict=True))
    n_right = sum(hits[pair] for pair in pairs)
    n_units = sum(2 * hits[row, column] >= max(len(found[row]), len(reference[column])) for row, column in pairs)
    return n_units, n_right / sum(map(len, reference)), 1 - n_right / max(sum(map(len, found)), 1)


def reference_firings(path):
    """Each unit's, from an EMGLAB annotation file."""
    events = path.read_text().split("<emglab_spike_events>")[1].split("<")[0]
    times, units, _ = np.array(events.split(), dtype=float).reshape(-1, 3).T
    return [times[units == unit] for unit in np.unique(units)]
