"""What the library raises and warns."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> from poi_core import InputError, SparsePCA
    >>> try:
    ...     SparsePCA(n_variables=0).fit([[1, 2], [2, 1], [3, 5]])
    ... except InputError as error:
    ...     print(error)
    n_variables must be a whole number of 1 or more, not 0.
    """


class FitWarning(UserWarning):
    """A fit succeeded only after a repair, or delivered less than was asked for.

    Examples
    --------
    >>> import warnings
    >>> from poi_core import FitWarning, SparsePCA
    >>> with warnings.catch_warnings(action="ignore", category=FitWarning):
    ...     model = SparsePCA(1, penalty=0).fit([[1, 7], [2, 7], [4, 7]])
    >>> model.notes_
    ["Set aside 1 constant variable: '2'."]
    """
