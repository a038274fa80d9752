"""Guided calibration."""
