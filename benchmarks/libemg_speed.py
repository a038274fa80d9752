"""LibEMG's features and LDA on one 200 ms window. For each line "channels rate set" on stdin, prints microseconds."""

import sys
import time

import numpy as np
from libemg.emg_predictor import EMGClassifier
from libemg.feature_extractor import FeatureExtractor

for line in sys.stdin:
    n_channels, rate, group = line.split()
    windows = np.random.default_rng(0).normal(size=(550, int(n_channels), int(rate) // 5))
    extractor, classifier = FeatureExtractor(), EMGClassifier("LDA")
    features = extractor.extract_feature_group(group, windows, array=True)
    classifier.fit({"training_features": features, "training_labels": np.arange(550) % 11})
    costs = []
    for window in windows[:, None]:
        began = time.perf_counter()
        classifier.model.predict_proba(extractor.extract_feature_group(group, window, array=True))
        costs.append(time.perf_counter() - began)
    print("median", 1e6 * np.median(costs), flush=True)
