"""The part of `help(SparseLDA)` and its like that all estimators share."""

import inspect
from dataclasses import dataclass, fields
from typing import Any, TypeVar, dataclass_transform

C = TypeVar("C", bound=type)

_PARAMETERS = """
n_components : int or None, default {n_components!r}
    How many directions to find; None is as many as the data allow. More are cut down, with a
    warning.
method : str, default {method!r}
    "POI-C" keeps or drops a variable in all directions at once, and "POI-L" zeroes single
    loadings. "FastPOI-C" and "FastPOI-L" take one penalised step instead of iterating. "POI-R",
    the regression form, is our addition to the paper and gives the best short lists. With
    "auto", cross-validation picks the method, `relax` and the penalty.
penalty : float, optional
    The absolute λ; the L methods also take one for each component. State at most one of
    `penalty`, `relative_penalty` and `n_variables`. With none, cross-validation chooses.
relative_penalty : float, optional
    λ as a share, from 0 to below 1, of the smallest penalty that would keep nothing.
n_variables : int, optional
    How many variables to keep. Ties can leave fewer, but never none.
relax : bool or str, default False
    Refit without the penalty: on the selected variables (True), on the lasso's nonzero
    loadings ("pattern"), or on those that stay large after a varimax rotation ("rotated").
    "POI-R" takes True, or "pruned" for thousands of samples: it selects twice as many variables,
    and drops those that the refit misses least.
ridge : {{"auto", "paper"}} or float, default "auto"
    What is added to the diagonal of a covariance before it is inverted.
standardize : bool, default True
    Scale the variables to unit variance. They are always centred.
preprocess : Preprocessor, optional
    Filtering, normalising, transforming, filling and scaling, learnt in each training fold. It
    overrides `standardize`.
within_groups : bool, default False
    Compare samples within the `groups` given to `fit`, as in a paired or repeated design: each
    group's mean is subtracted from its samples.
cv : int, Folds, splitter or list of splits, default 5
    The folds on which the penalty is tuned. A number or a `Folds` balances the response.
criterion : str, optional
    What tuning goes by: {criteria}. The default depends on the method.
rule : {{"best", "1se", "steady"}}, default "best"
    Take the best penalty, the strongest within one standard error of it, or the middle of those
    that do about as well, which depends least on the folds.
grid : {{"relative", "paper"}} or sequence of float, default "relative"
    The penalties that tuning tries: about 40 placed for the data, the paper's 33 absolute
    ones, or these relative ones.
tol : float, default 1e-9
    The iteration ends once a step moves the directions by less. Fits inside folds stop at 1e-5.
max_iter : int, default 800
    The most steps at the asked penalty, or the most turns of POI-R's blocks. A fit that needs
    more warns, and has `converged_` False.
random_state : int or None, default 0
    The seed of the folds.
n_jobs : int, optional
    How many folds joblib fits at once.
"""

_ATTRIBUTES = """
components_ : ndarray of shape (n_components, n_features)
    The directions, on the preprocessed scale. A lost direction is a row of zeros.
penalized_loadings_ : ndarray of shape (n_components, n_features)
    The solution of the penalised step. Only here do the lasso's single zeros survive.
support_ : ndarray of bool
    Which variables are selected.
eigenvalues_, regression_eigenvalues_ : ndarray of shape (n_components,)
    uᵀAu / uᵀBu, and the least-squares slope of Au on Bu.
penalty_, relative_penalty_, ridge_, method_, relax_
    What was in fact used.
rank_, converged_, kkt_residual_, n_iter_
    How many directions survive the penalty; whether, how exactly and how soon the solver ended.
notes_ : list of str
    A sentence for everything that was assumed or repaired.
cv_results_ : DataFrame
    If tuned: a row for each penalty, with held-out means, standard errors and `chosen`.
"""


@dataclass_transform(kw_only_default=True, eq_default=False)
def estimator(cls: C) -> C:
    """Make a class's fields its scikit-learn parameters, and complete its docstring.

    There, the lines ``{parameters}`` and ``{attributes}`` stand for the shared ones.
    """
    made: Any = dataclass(cls, kw_only=True, eq=False, repr=False)
    defaults = {each.name: each.default for each in fields(made)}
    shared = _PARAMETERS.format(**defaults, criteria=", ".join(map(repr, made.criteria)))
    text = inspect.cleandoc(cls.__doc__ or "").replace("{parameters}", shared.strip())
    cls.__doc__ = text.replace("{attributes}", _ATTRIBUTES.strip())
    return cls
