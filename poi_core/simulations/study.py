"""The paper's genomic study for any table: add noise variables, and fit every dimension."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from poi_core.arrays import Floats, Mask
from poi_core.estimators import SparsePCA
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.parallel import Progress
from poi_core.selection.search import search_sample
from poi_core.selection.trainer import Trainer
from poi_core.selection.tuning import FOLD_TOLERANCE
from poi_core.solver.arguments import positive_count
from poi_core.threads import one_blas_thread

FOLDS = 3
_PENALTIES = (0.0, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7)
"""Twenty whole paths would take minutes, so cross-validation chooses among these few."""
_FOLLOWED = 3


@dataclass(frozen=True)
class DimensionStudy:
    """Row d − 1 of each array describes the fit with d components; NaN where there is nothing.

    `selected` has a column for each real variable, then for each noise variable. Column i − 1 of
    `stability` is |cos| of the angle between direction i of that fit and of the fit with d = i.
    """

    relative_penalties: Floats
    eigenvalues: Floats
    selected: Mask
    stability: Floats
    n_real: int
    converged: bool

    @property
    def kept(self) -> tuple[Any, Any]:
        """For each d, how many real and how many noise variables are selected."""
        return self.selected[:, : self.n_real].sum(1), self.selected[:, self.n_real :].sum(1)


def dimension_study(
    X: Any,
    preprocess: Preprocessor,
    *,
    n_noise: int = 500,
    max_components: int = 20,
    relative_penalty: float | None = None,
    groups: Any = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> DimensionStudy:
    """POI-C for d = 1, 2, …, at one relative penalty or at the cross-validated one for each d."""
    real = np.asarray(clone(preprocess).fit_transform(X))
    table = np.hstack([real, _noise_like(real, positive_count(n_noise, "n_noise", 0), seed)])
    most = min(positive_count(max_components, "max_components"), len(table) - 1, table.shape[1])
    fits = []
    with one_blas_thread():
        for d in range(1, most + 1):
            fits.append(_fit(table, d, relative_penalty, groups))
            if progress:
                progress((d / most) ** 2)  # the larger fits take the time
    return DimensionStudy(
        relative_penalties=np.array([fit.relative_penalty for fit in fits]),
        eigenvalues=np.array([_filled(fit.eigenvalues_[: fit.rank_], most) for fit in fits]),
        selected=np.array([fit.support_ for fit in fits]),
        stability=np.array([_stability(fit, fits[:_FOLLOWED]) for fit in fits]),
        n_real=real.shape[1],
        converged=all(fit.converged_ for fit in fits),
    )


def _noise_like(real: Floats, count: int, seed: int) -> Floats:
    """Normal variables with the real ones' mean variance, so that size does not give them away."""
    variances = real.var(axis=0, ddof=1)
    spread = np.sqrt(variances.sum() / max(1, np.count_nonzero(variances)))
    return spread * np.random.default_rng(seed).standard_normal((len(real), count))


def _fit(table: Floats, d: int, relative_penalty: float | None, groups: Any) -> SparsePCA:
    template = SparsePCA(d, standardize=False, cv=FOLDS, grid=_PENALTIES)
    sample = template.check_data(table, None, groups)
    if relative_penalty is not None:
        return Trainer(template, sample, FOLD_TOLERANCE).fit("relative_penalty", relative_penalty)
    return search_sample(template, sample, tolerance=FOLD_TOLERANCE).model


def _stability(fit: SparsePCA, firsts: list[SparsePCA]) -> Floats:
    cosines = [
        abs(fit.components_[i] @ first.components_[i]) if first.rank_ > i else np.nan
        for i, first in enumerate(firsts[: fit.rank_])
    ]
    return _filled(np.array(cosines), len(firsts))


def _filled(values: Floats, size: int) -> Floats:
    return np.concatenate([values, np.full(size - len(values), np.nan)])
