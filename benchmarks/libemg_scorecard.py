"""The scorecard for LibEMG's standard pipeline. Run it with the Python of an environment that has LibEMG.

A band-pass (but not for envelopes), LS4 features and LDA on 200 ms windows every 50 ms, rejection at 0.9 and a vote
of 5. Its refresh is a retraining on the old and the new trials.
"""

import numpy as np
from libemg.emg_predictor import EMGClassifier
from libemg.feature_extractor import FeatureExtractor
from libemg.filtering import Filter
from libemg.utils import get_windows

from benchmarks import scorecard


def described(samples, rate, is_envelope):
    """Each window's end, and its features."""
    if not is_envelope:
        band_pass = Filter(rate)
        band_pass.install_filters({"name": "bandpass", "cutoff": [20, min(450, 0.475 * rate)], "order": 4})
        samples = band_pass.filter(samples)
    size, step = round(0.2 * rate), round(0.05 * rate)
    windows = get_windows(samples, size, step)
    with np.errstate(divide="ignore"):  # a flat channel gives an infinite feature, on which LDA would raise
        features = FeatureExtractor().extract_feature_group("LS4", windows, array=True)
    return size + step * np.arange(len(windows)), np.nan_to_num(features, posinf=0, neginf=0)


class LibEmg:
    def calibrate(self, pairs, rate):
        names = sorted({gesture for _, gesture in pairs})
        is_envelope = all(samples.min() >= 0 for samples, _ in pairs)
        features = [described(samples, rate, is_envelope)[1] for samples, _ in pairs]
        labels = np.repeat([names.index(gesture) for _, gesture in pairs], list(map(len, features)))
        classifier = EMGClassifier("LDA")
        classifier.fit({"training_features": np.vstack(features), "training_labels": labels})
        classifier.add_rejection(0.9)
        classifier.add_majority_vote(5)
        return classifier, np.array([*names, scorecard.REST]), pairs, rate, is_envelope

    def refresh(self, profile, pairs):
        return self.calibrate(profile[2] + pairs, profile[3])

    def run(self, profile, samples):
        classifier, names, _, rate, is_envelope = profile
        ends, features = described(samples, rate, is_envelope)
        commands, _ = classifier.run(features)  # a rejection is -1, which picks the rest at the end of `names`
        return ends, names[commands.astype(int)], names[classifier.model.predict(features)]


if __name__ == "__main__":
    from benchmarks import libemg_scorecard  # under the name by which other processes find it

    scorecard.main(libemg_scorecard.LibEmg)
