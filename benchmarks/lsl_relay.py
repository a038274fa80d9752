"""The least that any recogniser must do: take 80 samples from one LSL stream, and push one to another."""

import sys

import pylsl

name = sys.argv[1]
outlet = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-control", "Control", 17, 50, "float32", f"{name}-control"))
inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=30)[0], as_numpy=True)
while True:
    _, stamps = inlet.pull_chunk(1, 80)
    if len(stamps):
        outlet.push_sample([0.0] * 17, stamps[-1])
