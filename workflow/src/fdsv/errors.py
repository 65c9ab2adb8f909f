"""The error and the warning that users see."""


class FdsvError(ValueError):
    """Bad input or settings. The message names the cause and the remedy."""


class FdsvWarning(UserWarning):
    """A result was produced, but there is a reason to doubt it."""
