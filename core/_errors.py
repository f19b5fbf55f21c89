"""The error that callers see."""


class UnwrapError(ValueError):
    """Input that cannot be unwrapped. The message names the cause and the remedy."""
