"""Looking at a signal that has no profile: `view`, and the check before a calibration."""
