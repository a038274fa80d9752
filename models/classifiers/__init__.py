"""Classifying a window: the base classifiers, and the fusion of their evidence."""
