"""Errors that the user can act on. Each message names the cause and the remedy."""


class CalibrationError(ValueError):
    """The trials cannot make, or refresh, a profile."""


class ProfileError(ValueError):
    """A profile cannot be read or written, or does not fit the signal."""
