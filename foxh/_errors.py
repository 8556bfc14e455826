"""What the library raises and warns."""


class FoxHError(ValueError):
    """Base of every error that `foxh` raises."""


class ParameterError(FoxHError):
    """An entry is malformed, or breaks a rule of the definition."""


class ContourError(FoxHError):
    """No contour separates the poles, so the function does not exist."""


class UnsupportedError(FoxHError):
    """The function may exist, but it lies outside the domain or the size that the library covers."""


class AccuracyWarning(UserWarning):
    """A value is less accurate than was asked."""
