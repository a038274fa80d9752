"""Describing the signal: its settings, windows, levels, features and health."""
