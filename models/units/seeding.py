"""Choose the potentials that each train starts from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.cluster import HDBSCAN
from sklearn.decomposition import PCA

from ...dsp.kernel import Array
from .detection import Potentials
from .firing import error_filtered

N_SEEDS, FEWEST_SEEDS = 20, 5
MOST_CLUSTERED = 4000


def nearest(times: Array, others: Array) -> tuple[Array, Array]:
    """For each of `times`, the index of the nearest of the sorted `others`, and how much later that one is."""
    after = np.clip(np.searchsorted(others, times), 0, len(others) - 1)
    before = np.maximum(after - 1, 0)
    index = np.where(np.abs(others[before] - times) < np.abs(others[after] - times), before, after)
    return index, others[index] - times


def lag_of(firings: Array, potentials: Potentials) -> float:
    """The commonest lag of a detection after a reference firing, which may mark any point of its potential."""
    lags = nearest(firings, potentials.times)[1]
    lags = lags[np.abs(lags) < potentials.duration]
    crowd = (np.abs(lags - lags[:, None]) < potentials.duration / 16).sum(axis=1)
    return float(lags[crowd.argmax()]) if len(lags) else 0.0


def seeds_from_reference(potentials: Potentials, trains: Sequence[Array]) -> list[Array]:
    """Per train, the earliest potentials at its firings, isolated ones first. A train may get too few."""
    seeds = []
    for firings in trains:
        index, lag = nearest(firings + lag_of(firings[:500], potentials), potentials.times)
        found = np.unique(index[np.abs(lag) < potentials.duration / 8])
        seeds.append(found[np.argsort(~potentials.isolated[found], kind="stable")][:N_SEEDS])
    return seeds


def seeds_by_clustering(potentials: Potentials) -> list[Array]:
    """The core of each dense cluster of isolated potentials that fires like a motor unit."""
    candidates = np.flatnonzero(potentials.isolated)[:MOST_CLUSTERED]
    if len(candidates) < 2 * N_SEEDS:
        return []
    points = PCA(8, random_state=0).fit_transform(potentials.slopes[candidates])
    clusterer: Any = HDBSCAN(min_cluster_size=max(10, len(candidates) // 60), min_samples=4)
    labels = clusterer.set_params(copy=True).fit_predict(points)
    clusters = [labels == label for label in range(labels.max() + 1)]

    def clashes(members: Array) -> float:
        times = potentials.times[candidates[members]]
        usual = error_filtered(times)
        return float(np.mean(np.diff(times) < usual.shortest)) if usual else 1.0

    def core(members: Array) -> Array:
        distances = np.linalg.norm(points[members] - np.median(points[members], axis=0), axis=1)
        return candidates[members][np.argsort(distances)[:N_SEEDS]]

    # A potential with two bursts of similar energy makes two clusters. Together they still fire like one.
    trains: list[tuple[Array, list[Array]]] = []
    for members in sorted(clusters, key=np.sum, reverse=True):
        twin = next((n for n, (train, _) in enumerate(trains) if clashes(train | members) < 0.03), None)
        if twin is None:
            trains.append((members, [core(members)]))
        else:
            trains[twin] = (trains[twin][0] | members, [*trains[twin][1], core(members)])
    seeds = [np.concatenate(cores) for members, cores in trains if clashes(members) < 0.15]
    everything = np.ones(len(candidates), dtype=bool)  # HDBSCAN never finds a lone cluster
    return seeds or [core(everything)] * (clashes(everything) < 0.15)
