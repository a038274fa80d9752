import numpy as np
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myofuse.dsp.discriminant import DEGREES_OF_FREEDOM
from myofuse.models.discriminants import SHRINKAGE, Discriminants, Moments

LABELS = np.repeat(np.arange(4), 50)
BOUNDS = np.array([[0, 4], [0, 9]])


@pytest.fixture
def features():
    random = np.random.default_rng(0)
    return random.normal(size=(4, 9))[LABELS] + random.normal(size=(200, 9)) @ random.normal(size=(9, 9))


def densities(classifiers, features):
    scores = np.zeros((len(features), 2, 4))
    for row, out in zip(features, scores, strict=True):
        classifiers.score(row, out, np.zeros((2, 4)), np.zeros(4))
    return scores


def test_with_equal_shapes_it_chooses_as_scikit_learns_shrinkage_lda(features):
    classifiers = Discriminants(Moments.fit(features, LABELS, np.arange(4)), BOUNDS, np.ones(9, dtype=bool))
    lda = LinearDiscriminantAnalysis("lsqr", SHRINKAGE).fit(features, LABELS)
    assert densities(classifiers, features)[:, 1].argmax(axis=1).tolist() == lda.predict(features).tolist()


def test_densities_are_scipys_student_t(features):
    moments = Moments.fit(features, LABELS, np.arange(4))
    classifiers = Discriminants(moments, BOUNDS, np.ones(9, dtype=bool))
    covariances = classifiers.covariances(features - moments.means[LABELS], LABELS)
    classifiers.shape(covariances)
    projection = classifiers.projections[1]
    expected = [
        stats.multivariate_t(projection @ mean, shape, DEGREES_OF_FREEDOM).logpdf(features @ projection.T)
        for mean, shape in zip(moments.means, covariances[1], strict=True)
    ]
    assert np.ptp(densities(classifiers, features)[:, 1] - np.transpose(expected)) < 1e-3  # but for a constant


def test_leaving_features_out_equals_never_having_had_them(features):
    mask = np.arange(9) != 8
    reduced = Discriminants(Moments.fit(features, LABELS, np.arange(4)), BOUNDS, mask)
    without = Discriminants(Moments.fit(features[:, :8], LABELS, np.arange(4)), np.minimum(BOUNDS, 8), mask[:8])
    np.testing.assert_allclose(densities(reduced, features), densities(without, features[:, :8].copy()), atol=1e-3)
