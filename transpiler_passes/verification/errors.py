"""The error of every check."""


class VerificationError(ValueError):
    """A circuit is not what it should be."""
