"""Four population searches. Each proposes points in the unit cube and is told their costs, until it is stopped."""

from collections.abc import Callable, Generator

import numpy as np
from numpy.random import Generator as Random

from ...dsp.kernel import Array

Search = Generator[Array, Array, None]


def particle_swarm(points: Array, random: Random) -> Search:
    best, best_costs = points.copy(), (yield points)
    velocity = np.zeros_like(points)
    while True:
        own, shared = 1.5 * random.random((2, *points.shape))
        velocity = 0.5 * velocity + own * (best - points) + shared * (best[best_costs.argmin()] - points)
        points = np.clip(points + velocity, 0, 1)
        costs = yield points
        best, best_costs = np.where((costs < best_costs)[:, None], points, best), np.minimum(costs, best_costs)


def ant_colony(points: Array, random: Random) -> Search:
    """For continuous values: ants sample around an archive of the best solutions, which is their pheromone."""
    archive, archive_costs = points, (yield points)
    size = len(points)
    chances = np.exp(-0.5 * (np.arange(size) / (0.3 * size)) ** 2)
    while True:
        kept = np.argsort(archive_costs)[:size]
        archive, archive_costs = archive[kept], archive_costs[kept]
        guides = archive[random.choice(size, size, p=chances / chances.sum())]
        points = np.clip(random.normal(guides, np.abs(guides[:, None] - archive).mean(axis=1) + 1e-9), 0, 1)
        archive, archive_costs = np.vstack([archive, points]), np.append(archive_costs, (yield points))


def backtracking(points: Array, random: Random) -> Search:
    """Some coordinates of each point move relative to a remembered, earlier population."""
    costs, history = (yield points), random.random(points.shape)
    while True:
        history = random.permutation(points if random.random() < 0.5 else history)
        moved = random.random(points.shape) < 0.5
        moved[np.arange(len(points)), random.integers(points.shape[1], size=len(points))] = True
        trials = points + moved * 3 * random.normal() * (history - points)
        trials = np.where((trials < 0) | (trials > 1), random.random(points.shape), trials)
        trial_costs = yield trials
        points, costs = np.where((trial_costs < costs)[:, None], trials, points), np.minimum(trial_costs, costs)


def glowworm_swarm(points: Array, random: Random) -> Search:
    """Each steps towards a brighter neighbour within its range, which adapts so that it sees about half."""
    glow, reach, step = np.zeros(len(points)), np.full(len(points), np.sqrt(points.shape[1])), 0.15
    while True:
        glow = 0.6 * glow - 0.6 * (yield points)
        offsets = points - points[:, None]
        distances = np.linalg.norm(offsets, axis=2)
        pull = np.maximum(glow - glow[:, None], 0) * (distances < reach[:, None])
        points = points.copy()
        for worm in np.flatnonzero(pull.any(axis=1)):
            other = random.choice(len(points), p=pull[worm] / pull[worm].sum())
            points[worm] += step * offsets[worm, other] / (distances[worm, other] + 1e-12)
        reach = np.clip(reach + 0.08 * (len(points) / 2 - (pull > 0).sum(axis=1)), 0, np.sqrt(points.shape[1]))
        points, step = np.clip(points, 0, 1), step * 0.95


SEARCHES = {"pso": particle_swarm, "aco": ant_colony, "bso": backtracking, "gso": glowworm_swarm}


def minimise(name: str, cost: Callable[[Array], float], n_dimensions: int, size: int, n_rounds: int) -> Array:
    """The best point that the search tried."""
    random = np.random.default_rng(0)
    search = SEARCHES[name](random.random((size, n_dimensions)), random)
    points, tried = next(search), []
    for _ in range(n_rounds):
        costs = np.array([cost(point) for point in points])
        tried += zip(costs, points, strict=True)
        points = search.send(costs)
    return min(tried, key=lambda attempt: attempt[0])[1]
