import numpy as np
import pytest

from myofuse.dsp.superposition import ABSENT, overlaps_of, resolve

X = np.linspace(-4, 4, 65)
TEMPLATES = np.exp(-(X**2)) * np.array([X, 1 - 2 * X**2, np.sin(5 * X)])


@pytest.mark.parametrize("places", [(20, ABSENT, ABSENT), (20, 23, ABSENT), (30, 12, 33), (ABSENT,) * 3])
def test_superimposed_templates_are_found_at_their_places(places):
    stretch, found = np.random.default_rng(0).normal(0, 0.01, 120), np.full(3, ABSENT)
    for template, place in zip(TEMPLATES, places, strict=True):
        stretch[abs(place) :][:65] += template * (place != ABSENT)
    resolve(stretch, TEMPLATES, overlaps_of(TEMPLATES), np.full(3, 0.3), found)
    assert tuple(found) == places
