"""The public recordings, read without the product's own reader."""

import json
from functools import cache

import numpy as np

from myofuse.models import Trial

NPG_GESTURES = ("pinch", "flexion", "extension")


@cache
def armband(data, part, subject=12, n_channels=8):
    """3DC: 4 cycles of rest and 10 gestures, at 1000 Hz."""
    folder = data / f"3dc/Participant{subject}/{part}/EMG"
    return [
        Trial(
            np.loadtxt(folder / f"3dc_EMG_gesture_{cycle}_{c}.txt", delimiter=",")[:, :n_channels],
            f"g{c}" if c else "rest",
        )
        for cycle in range(4)
        for c in range(11)
    ]


@cache
def npg(data, gesture, number):
    """NPG Lite: one minute of 3 channels at 500 Hz, and the start and stop of each cue."""
    path = next((data / "npg/AM" / gesture).glob(f"*_trial{number}_*.csv"))
    cues = json.loads(path.with_suffix(".beep.json").read_text())["rep_sample_indices"]
    samples = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3, 4))
    return samples, [(cue["go"], cue["stop"]) for cue in cues if cue["stop"]]


def npg_trials(data):
    trials = [Trial(part, "rest") for part in np.array_split(npg(data, "rest", 1)[0][1500:], 8)]
    for gesture in NPG_GESTURES:
        samples, cues = npg(data, gesture, 1)
        trials += [Trial(samples[go:stop], gesture) for go, stop in cues]
    return trials


def npg_performance(data):
    """Seven seconds of later recordings: each gesture once, after a rest. Also the rest alone."""
    rest = npg(data, "rest", 2)[0][5000:7000]
    parts = []
    for gesture in NPG_GESTURES:
        samples, cues = npg(data, gesture, 2)
        parts += [rest[:400], samples[cues[2][0] + 300 : cues[2][0] + 1000]]
    return np.vstack([*parts, rest]), rest
