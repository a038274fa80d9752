"""Window accuracy of each base classifier and each way to fuse them, under the scorecard's protocols."""

import argparse
from pathlib import Path

import numpy as np

from benchmarks import scorecard
from myofuse.realtime.engine import Engine

RULES = {
    "Amplitude alone": lambda evidence: evidence.opinions[0].argmax(),
    "Spectrum alone": lambda evidence: evidence.opinions[1].argmax(),
    "Covariance alone": lambda evidence: evidence.opinions[2].argmax(),
    "One classifier on all features": lambda evidence: evidence.opinions[3].argmax(),
    "Average of the four": lambda evidence: evidence.opinions.sum(axis=0).argmax(),
    "Plain Dempster": lambda evidence: evidence.opinions.prod(axis=0).argmax(),
    "Relative confidence (the default)": lambda evidence: evidence.best,
}
TESTS = ("armband", "grasps", "fingers", "effort")


def accuracies(system, profile, pairs, rate):
    """Stands in for the scorecard's `window_accuracy`, and gives one figure per rule."""
    truth, said = [], []
    for samples, gesture in pairs:
        engine = Engine(profile)
        for start in range(0, len(samples), engine.hop):
            if engine.push(samples[start : start + engine.hop]):
                truth.append(gesture)
                said.append([engine.classes[rule(engine.judge.evidence)] for rule in RULES.values()])
    return [scorecard.balanced(truth, column) for column in np.transpose(said)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    scorecard.window_accuracy = accuracies
    figures = [
        np.mean([row["window_%"] for row in scorecard.TESTS[test](scorecard.Product(), data)], axis=0) for test in TESTS
    ]
    print("| Window accuracy, % | " + " | ".join(TESTS) + " |\n|---" + "|---" * len(TESTS) + "|")
    for name, row in zip(RULES, np.transpose(figures), strict=True):
        print(f"| {name} | " + " | ".join(f"{value:.1f}" for value in row) + " |")


if __name__ == "__main__":
    main()
