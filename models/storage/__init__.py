"""The profile on disk."""
