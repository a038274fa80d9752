"""Samples from outside. Internal: a program brings its samples over LSL, or to `Recognizer.push`."""
