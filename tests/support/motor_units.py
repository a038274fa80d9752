"""A simulated needle signal whose firings are known."""

import numpy as np

RATE = 20_000


def needle_signal(n_units, jitter=25e-6, variation=0.15, seconds=10, seed=0):
    """The samples, and each unit's firing times. A potential is the sum of some fibres', each with its own jitter."""
    random = np.random.default_rng(seed)
    samples, trains = random.normal(0, 0.015, seconds * RATE), []
    offsets = np.arange(-80, 81)
    for _ in range(n_units):
        delays, widths = random.normal(0, 3e-4, (6, 1)), random.uniform(1.5e-4, 5e-4, (6, 1))
        sizes, phases = random.uniform(0.3, 1) * random.uniform(0.1, 0.6, (6, 1)), random.uniform(-0.6, 0.6, (6, 1))
        interval = 1 / random.uniform(8, 14)
        times = np.cumsum(interval * np.maximum(random.normal(1, variation, 20 * seconds), 0.25)) - random.uniform(
            0, interval
        )
        trains.append(times[(times > 0.01) & (times < seconds - 0.01)])
        for time in trains[-1]:
            at = round(time * RATE) + offsets
            x = (at / RATE - time - delays - random.normal(0, jitter, (6, 1))) / widths
            samples[at] += (sizes * (2 * x + phases * (1 - 2 * x**2)) * np.exp(-(x**2))).sum(axis=0)
    return samples, trains
