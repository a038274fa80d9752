import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myofuse.dsp.dempster import combine, fuse_online, posteriors


@pytest.mark.filterwarnings("ignore")
@given(st.integers(0, 10_000), st.integers(1, 5), st.integers(2, 6))
def test_combination_equals_py_dempster_shafer(seed, n_sources, n_classes):
    from pyds import MassFunction

    random = np.random.default_rng(seed)
    opinions = random.dirichlet(np.full(n_classes, 0.5), n_sources)
    confidence, trust = random.uniform(0.2, 1, opinions.shape), random.uniform(0.2, 1, n_sources)
    masses = [
        MassFunction({(k,): mass for k, mass in enumerate(row)} | {tuple(range(n_classes)): 1 - row.sum()})
        for row in opinions * confidence * trust[:, None]
    ]
    joint = functools.reduce(lambda a, b: a.combine_conjunctive(b, normalization=False), masses)
    expected_conflict = joint[frozenset()]
    joint.normalize()

    belief = np.zeros(n_classes)
    doubt, conflict, leader = combine(opinions, confidence, trust, belief)
    assert belief == pytest.approx([joint.bel({k}) for k in range(n_classes)])
    assert belief + doubt == pytest.approx([joint.pl({k}) for k in range(n_classes)])
    assert conflict == pytest.approx(expected_conflict, abs=1e-12)
    assert leader == belief.argmax()


def test_total_conflict_is_complete_doubt():
    belief = np.zeros(2)
    assert combine(np.eye(2), np.ones((2, 2)), np.ones(2), belief)[:2] == (1, 1)
    assert belief.tolist() == [0, 0]


def test_posteriors_survive_extreme_densities():
    opinions = np.zeros((2, 2))
    posteriors(np.array([[-1e6, -1e6], [0, 2 * np.log(3)]]), np.array([1, 0.5]), opinions)
    assert opinions.ravel() == pytest.approx([0.5, 0.5, 0.25, 0.75])


def test_a_sources_doubt_becomes_mass_on_the_frame_and_is_forgotten_when_it_changes_its_mind():
    traits, memory = np.array([[1.0, 1], [0, 0], [4, 4], [1, 1], [0.9, 0.9]]), -np.ones((3, 2))
    opinions, trust, belief = np.zeros((2, 2)), np.zeros(2), np.zeros(2)

    def doubt_after(n_hops, misfit, choice):
        scores, misfits = 20.0 * np.eye(2)[[choice, choice]], np.array([misfit, -5.0])
        for _ in range(n_hops):
            doubt, *_ = fuse_online(scores, misfits, traits, np.ones((2, 2)), memory, opinions, trust, belief)
        return doubt

    assert doubt_after(30, -5, 0) == pytest.approx(0.01, abs=1e-3)
    assert doubt_after(1, 5, 0) < 0.02
    assert doubt_after(100, 5, 0) == pytest.approx(0.1, abs=1e-3)
    assert doubt_after(1, -5, 1) == pytest.approx(0.01, abs=1e-3)
