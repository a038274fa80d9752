"""Calibration and the wearer's profile."""

from .adaptation import refresh
from .errors import CalibrationError, ProfileError
from .profile import Profile
from .training import calibrate
from .trial import Trial

__all__ = ["CalibrationError", "Profile", "ProfileError", "Trial", "calibrate", "refresh"]
