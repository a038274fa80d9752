import numpy as np
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier

from myofuse.dsp.discriminant import DEGREES_OF_FREEDOM
from myofuse.dsp.forest import poll_trees
from myofuse.models.classifiers.base import Lesson
from myofuse.models.classifiers.discriminant import POOLING, Discriminant
from myofuse.models.classifiers.ensemble import CLASSIFIERS
from myofuse.models.classifiers.forest import as_nodes, flatten
from myofuse.models.classifiers.space import SHRINKAGE, Space, likely_losses
from myofuse.models.signal.layout import RawLayout

LAYOUT, LABELS, ALL = RawLayout(3, 2, 1), np.repeat(np.arange(4), 100), np.ones(3, dtype=bool)


@pytest.fixture(scope="module")
def lesson():
    random = np.random.default_rng(0)
    noise = random.normal(size=(400, LAYOUT.size)) @ random.normal(size=(LAYOUT.size,) * 2) / 30
    features = random.normal(0, 0.3, (4, LAYOUT.size))[LABELS] + noise
    return Lesson(LAYOUT, ALL, 4, True, features, LABELS, np.arange(400) % 2 == 0, features[:0])


@pytest.fixture(scope="module")
def space(lesson):
    return Space.fit(lesson.features, *lesson.components, LAYOUT, likely_losses(ALL))


def judged(kind, lesson, space, features, variant=0):
    classifier = kind(kind.fit(lesson, space, is_final=True), space, LAYOUT, 4)
    assert classifier.use_channels(space.variants[variant], variant)
    scores, projection = np.zeros((len(features), 4)), space.projections[variant]
    misfits = [classifier.score(x, projection @ [*x, 1], out) for x, out in zip(features, scores, strict=True)]
    return scores, np.array(misfits)


@pytest.mark.parametrize("kind", CLASSIFIERS)
def test_each_finds_the_class_and_doubts_what_lies_between(kind, lesson, space):
    scores, misfits = judged(kind, lesson, space, lesson.features)
    assert np.mean(scores.argmax(axis=1) == LABELS) > 0.97
    between = judged(kind, lesson, space, (lesson.features + lesson.features[::-1]) / 2)[1]
    assert np.median(between) > np.median(misfits) + 0.5


@pytest.mark.parametrize("kind", CLASSIFIERS)
def test_each_ignores_a_failed_channel_entirely(kind, lesson, space):
    seen = LAYOUT.as_seen_by(space.variants[1], lesson.features)
    spoilt = np.where(LAYOUT.features_of(space.variants[1]), seen, 77.0)
    scores, misfits = judged(kind, lesson, space, seen, variant=1)
    np.testing.assert_allclose(np.c_[*judged(kind, lesson, space, spoilt, variant=1)], np.c_[scores, misfits])
    assert np.mean(scores.argmax(axis=1) == LABELS) > 0.95


def test_the_space_is_that_of_scikit_learns_shrinkage_lda(lesson):
    features = lesson.features + np.random.default_rng(1).normal(size=lesson.features.shape)
    space = Space.fit(features, LABELS, np.arange(4), LAYOUT, ALL[None])
    distances = np.linalg.norm(space.place(features)[:, None] - space.place(space.means), axis=2)
    lda = LinearDiscriminantAnalysis("lsqr", SHRINKAGE).fit(features, LABELS)
    assert distances.argmin(axis=1).tolist() == lda.predict(features).tolist()


def test_every_variant_puts_the_components_at_the_same_places(space):
    for usable, projection in zip(space.variants, space.projections, strict=True):
        places = LAYOUT.as_seen_by(usable, space.means) @ projection[:, :-1].T + projection[:, -1]
        np.testing.assert_allclose(places, space.place(space.means), atol=1e-3)


def test_any_three_of_eight_channels_may_fail():
    assert np.bincount((~likely_losses(np.ones(8, dtype=bool))).sum(axis=1)).tolist() == [1, 8, 28, 56]


def test_densities_are_mixtures_of_scipys_student_t(lesson, space):
    places, expected = space.place(lesson.features), np.zeros((400, 4))
    for component, centre in enumerate(space.place(space.means)):
        own = np.cov(places[lesson.components[0] == component].T, bias=True)
        shape = (1 - POOLING) * own + POOLING * np.eye(space.rank)
        expected[:, space.owners[component]] += stats.multivariate_t(centre, shape, DEGREES_OF_FREEDOM).pdf(places)
    assert np.ptp(judged(Discriminant, lesson, space, lesson.features)[0] - np.log(expected)) < 1e-2  # but a constant


def test_more_effort_fits_a_gesture_better_than_less_and_than_it_fits_rest(lesson, space):
    def rise(component, extra):
        features = space.means[component] + np.array([[0], [extra]]) * LAYOUT.harder + 0.1
        return np.diff(judged(Discriminant, lesson, space, features)[1])[0]

    assert rise(3, 0.6) < rise(3, -0.6) - 0.5
    assert rise(3, 0.6) < rise(0, 0.6) - 0.5


def test_the_kernel_votes_as_scikit_learns_trees_do(lesson):
    forest = ExtraTreesClassifier(20, min_samples_leaf=2, random_state=0).fit(lesson.features, LABELS)
    arrays, votes = flatten(forest), np.zeros(4)
    for cues in (lesson.features + lesson.features[::-1])[::9].astype(np.float32) / 2:
        poll_trees(cues, as_nodes(arrays), arrays["roots"], votes)
        said = [int(tree.predict(cues[None])[0]) for tree in forest.estimators_]
        assert votes == pytest.approx(np.bincount(said, minlength=4) / 20)
