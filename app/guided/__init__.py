"""Guided calibration. The flow knows no front end: the window and the terminal both draw its `Screen`."""
