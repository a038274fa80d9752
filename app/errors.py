"""Errors that end a command with a message instead of a traceback."""


class UsageError(Exception):
    """The message names the cause and the remedy."""


def is_users_error(error: BaseException) -> bool:
    from ..drivers.source import SourceError
    from ..models.errors import CalibrationError, ProfileError

    return isinstance(error, UsageError | SourceError | CalibrationError | ProfileError)
