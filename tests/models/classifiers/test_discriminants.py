import numpy as np
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myofuse.dsp.discriminant import DEGREES_OF_FREEDOM
from myofuse.models.classifiers.discriminants import SHRINKAGE, Discriminants, Moments

LABELS = np.repeat(np.arange(4), 50)
BOUNDS = np.array([[0, 4], [0, 9]])


@pytest.fixture
def features():
    random = np.random.default_rng(0)
    return random.normal(size=(4, 9))[LABELS] + random.normal(size=(200, 9)) @ random.normal(size=(9, 9))


def spherical(features, mask):
    moments = Moments.fit(features, LABELS, np.arange(4))
    classifiers = Discriminants(moments, np.minimum(BOUNDS, len(mask)), mask, harder=np.ones(len(mask)))
    classifiers.shape(np.tile(np.eye(3), (2, 4, 1, 1)), has_rest=True)
    return classifiers


def densities(classifiers, features):
    scores = np.zeros((len(features), 2, 4))
    for row, out in zip(features, scores, strict=True):
        classifiers.score(row, out, np.zeros(4))
    return scores


def test_with_equal_shapes_it_chooses_as_scikit_learns_shrinkage_lda(features):
    classifiers = spherical(features, np.ones(9, dtype=bool))
    lda = LinearDiscriminantAnalysis("lsqr", SHRINKAGE).fit(features, LABELS)
    assert densities(classifiers, features)[:, 1].argmax(axis=1).tolist() == lda.predict(features).tolist()


def test_densities_are_scipys_student_t(features):
    moments = Moments.fit(features, LABELS, np.arange(4))
    classifiers = spherical(features, np.ones(9, dtype=bool))
    covariances = classifiers.covariances(features - moments.means[LABELS], LABELS)
    classifiers.shape(covariances, has_rest=False)
    projection = classifiers.projections[1]
    expected = [
        stats.multivariate_t(projection @ mean, shape, DEGREES_OF_FREEDOM).logpdf(features @ projection.T)
        for mean, shape in zip(moments.means, covariances[1], strict=True)
    ]
    assert np.ptp(densities(classifiers, features)[:, 1] - np.transpose(expected)) < 1e-3  # but for a constant


def test_leaving_features_out_equals_never_having_had_them(features):
    mask = np.arange(9) != 8
    reduced = spherical(features, mask)
    without = spherical(features[:, :8], mask[:8])
    np.testing.assert_allclose(densities(reduced, features), densities(without, features[:, :8].copy()), atol=1e-3)


def test_more_effort_makes_a_gesture_hardly_more_novel_but_less_effort_and_a_louder_rest_do(features):
    classifiers = spherical(features / 30, np.ones(9, dtype=bool))

    def novelty(row, extra):
        out = np.zeros(4)
        classifiers.score(features[row] / 30 + extra, np.zeros((2, 4)), out)
        return out[LABELS[row]]

    assert novelty(60, 1.2) == pytest.approx(novelty(60, 0.7) + 0.3 * 0.5, abs=0.01)
    assert novelty(60, -1.2) > novelty(60, 0) + 4
    assert novelty(0, 1.2) > novelty(0, 0) + 4
