"""The one error that users see."""


class RehabandError(Exception):
    """Bad input, or a band that cannot be used. The message names the cause and the fix."""
