"""Dempster-Shafer combination of masses on single classes and on the whole frame ("don't know")."""

import numpy as np

from .kernel import Array, kernel

TRUST_STEP = 0.02
"""A source's strain is averaged over about 50 hops."""
STRAIN_ALLOWED = 0.7
"""Log of how much worse than the best source one may fit its calibration (twice) before it loses trust."""


@kernel
def posteriors(log_densities: Array, sharpness: Array, out: Array) -> None:
    """Softmax of each row, after multiplying it by its `sharpness` (one over the temperature)."""
    for source in range(len(out)):
        top, total = log_densities[source].max(), 0.0
        for k in range(out.shape[1]):
            out[source, k] = np.exp((log_densities[source, k] - top) * sharpness[source])
            total += out[source, k]
        for k in range(out.shape[1]):
            out[source, k] /= total


@kernel
def combine(opinions: Array, confidence: Array, trust: Array, belief: Array) -> tuple[float, float, int]:
    """Fill `belief` by Dempster's rule; return the mass left on the frame, the conflict and the leader.

    Source s puts opinions[s, k] * confidence[s, k] * trust[s] on class k and the rest on the frame.
    A class's plausibility is its belief plus the mass on the frame. Total conflict leaves all there.
    """
    n_sources, n_classes = opinions.shape
    belief[:] = 1.0
    doubt = 1.0
    for source in range(n_sources):
        unassigned = 1.0
        for k in range(n_classes):
            unassigned -= opinions[source, k] * confidence[source, k] * trust[source]
        unassigned = max(unassigned, 0.0)
        doubt *= unassigned
        for k in range(n_classes):
            belief[k] *= opinions[source, k] * confidence[source, k] * trust[source] + unassigned
    agreement, leader = doubt, 0
    for k in range(n_classes):
        belief[k] = max(belief[k] - doubt, 0.0)
        agreement += belief[k]
        if belief[k] > belief[leader]:
            leader = k
    if not agreement > 1e-12:
        belief[:] = 0.0
        return 1.0, 1.0, leader
    for k in range(n_classes):
        belief[k] = min(belief[k] / agreement, 1.0)
    return doubt / agreement, max(1.0 - agreement, 0.0), leader


@kernel
def update_trust(distances: Array, usual: Array, reliability: Array, strain: Array, trust: Array) -> bool:
    """Lower the `trust` of a source whose windows have lately been far from every class it knows.

    Only strain beyond the least strained source counts: what strains all alike is a strange
    movement, not a failing source. The result is whether any has been lowered.
    """
    for source in range(len(strain)):
        misfit = max(np.log(distances[source].min() / usual[source] + 1e-12), 0.0)
        strain[source] += TRUST_STEP * (misfit - strain[source])
    least = strain.min()
    for source in range(len(strain)):
        trust[source] = reliability[source] * np.exp(-max(strain[source] - least - STRAIN_ALLOWED, 0.0))
    return strain.max() - least > STRAIN_ALLOWED


@kernel
def fuse_online(
    log_densities: Array,
    distances: Array,
    sharpness: Array,
    confidence: Array,
    reliability: Array,
    usual_distances: Array,
    strain: Array,
    opinions: Array,
    trust: Array,
    belief: Array,
) -> tuple[float, float, int, int]:
    """All of the above for one window. Returns what `combine` does, and the leader had no trust been lowered."""
    posteriors(log_densities, sharpness, opinions)
    doubt, conflict, best = combine(opinions, confidence, reliability, belief)
    leader = best
    if update_trust(distances, usual_distances, reliability, strain, trust):
        doubt, conflict, leader = combine(opinions, confidence, trust, belief)
    return doubt, conflict, leader, best
