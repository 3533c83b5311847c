"""What the library raises and warns."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and the remedy."""


class FitWarning(UserWarning):
    """A fit succeeded only after a repair, or delivered less than was asked for."""
