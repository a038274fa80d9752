"""What a profile gains from trials with known labels, such as practice gives."""

import argparse
from pathlib import Path

import numpy as np

from benchmarks import scorecard
from myofuse.models.updates import PRACTICE, learn

SYSTEM = scorecard.Product()


def taught(profile, pairs):
    return learn(profile, SYSTEM.trials([pair for pair in pairs if pair[1] != "rest"]), PRACTICE).profile


def arm_positions(data):
    """Brief gestures: learn from two arm positions, and try the other two. Hits and wrong, before and after."""
    rows = []
    for folder in scorecard.subjects(data, "brief/S*"):
        profile = SYSTEM.calibrate(scorecard.brief(folder / "day2", range(5)), 200)
        positions = [scorecard.brief(folder / f"positions/{number}", range(5)) for number in range(1, 5)]
        for known, unseen in ((positions[:2], positions[2:]), (positions[2:], positions[:2])):
            both = (profile, taught(profile, known[0] + known[1]))
            rows.append(
                [np.vstack([scorecard.outcomes(SYSTEM, p, pairs) for pairs in unseen]).mean(axis=0) for p in both]
            )
    return rows


def next_round(data):
    """Another day: learn from its first round, and try the second. Right and wrong commands, before and after."""
    rows = []
    for folder in scorecard.subjects(data, "days/Session1/*"):
        later = data / "days/Session2" / folder.name.replace("session1", "session2")
        first, second = (
            [(scorecard.table(day / f"gesture0{g}_trial0{r}.csv", 1), f"g{g}") for r in range(1, 5) for g in range(5)]
            for day in (folder, later)
        )
        profile = SYSTEM.calibrate(first, 512)

        def shares(own, pairs=second[5:10]):
            said = [(SYSTEM.run(own, samples)[1][40:], gesture) for samples, gesture in pairs]
            return np.mean([(np.mean(c == g), np.mean((c != g) & (c != "rest"))) for c, g in said], axis=0)

        rows.append([shares(profile), shares(taught(profile, second[:5]))])
    return rows


if __name__ == "__main__":
    from benchmarks import learning  # under the name by which other processes find it

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for test in (learning.arm_positions, learning.next_round):
        shares = scorecard.in_parallel(test, parser.parse_args().data)
        before, after = 100 * np.mean([row for rows in shares for row in rows], axis=0)
        print(f"{test.__name__}: right {before[0]:.1f} to {after[0]:.1f} %; wrong {before[1]:.1f} to {after[1]:.1f} %")
