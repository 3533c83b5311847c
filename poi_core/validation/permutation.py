"""A permutation test of the whole procedure: preprocessing, selection and tuning."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from sklearn.utils import check_random_state

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.measures import balanced_error
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.solver.arguments import positive_count
from poi_core.validation.procedure import Procedure
from poi_core.validation.shuffles import Shuffler

_TIE = 1e-9
_JOBS_PER_WORKER = 4
"""Enough to keep the workers busy, and few enough to waste little at an early stop."""


@dataclass(frozen=True)
class PermutationTest:
    """`observed` and `shuffled` hold the `statistic` at the tuned penalty. Higher is better."""

    statistic: str
    observed: float
    shuffled: Floats
    stopped_early: bool
    shuffling: str
    penalties: str

    @property
    def n_as_good(self) -> int:
        return int(_as_good(self.shuffled, self.observed).sum())

    @property
    def p_value(self) -> float:
        """After an early stop, Besag and Clifford's sequential p-value, which is exact too."""
        real = 0 if self.stopped_early else 1
        return (self.n_as_good + real) / (len(self.shuffled) + real)


def permutation_test(
    estimator: SparseEstimator,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    covariates: Any = None,
    n_permutations: int = 99,
    stop_after: int | None = 10,
    progress: Progress | None = None,
) -> PermutationTest:
    """Tune and cross-validate the estimator on the real data and, alike, on shuffled data.

    Parameters
    ----------
    estimator : an estimator that has a response or a second block
    X, y, groups, covariates
        As in the estimator's `fit`.
        With `groups`, shuffles and folds keep each group whole. With `covariates`, the
        response is shuffled within batches, and among samples with similar numbers.
    n_permutations : int, default 99
    stop_after : int or None, default 10
        End early once this many shuffles have done as well as the real data, since no small
        p-value is left to find.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    PermutationTest
        With `p_value`, and the `observed` and `shuffled` values of the `statistic`.

    Examples
    --------
    >>> from poi_core import SparseLDA, permutation_test, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> permutation_test(SparseLDA(n_variables=4), X, y, n_permutations=9).p_value
    0.1
    """
    procedure = Procedure.of(estimator, X, y, groups, covariates)
    if procedure.template.needs is None:
        raise InputError("A permutation test needs a response to shuffle. Use LDA, SIR or CCA.")
    total = positive_count(n_permutations, "n_permutations")
    enough = total + 1 if stop_after is None else positive_count(stop_after, "stop_after")
    shuffler = Shuffler(procedure.sample, procedure.sample.units)
    random = np.random.default_rng(check_random_state(estimator.random_state).randint(2**31))
    workers = effective_n_jobs(estimator.n_jobs)
    batch = 1 if workers == 1 else _JOBS_PER_WORKER * workers

    def run(donors: list[Indices], done: int) -> list[tuple[str, float]]:
        part = progress and (lambda share: progress((done + share * len(donors)) / (total + 1)))
        jobs = [(procedure, shuffler, each) for each in donors]
        return run_jobs(_statistic, jobs, estimator.n_jobs, part)

    ((name, observed),), values = run([np.arange(len(procedure.sample))], 0), list[float]()
    while len(values) < total and _as_good(values, observed).sum() < enough:
        count = min(batch, total - len(values))
        donors = [shuffler.donors(random) for _ in range(count)]
        values += [value for _, value in run(donors, len(values) + 1)]
    # Cutting where a serial run would stop makes the result the same on any number of workers.
    last = int(np.searchsorted(np.cumsum(_as_good(values, observed)), enough))
    shuffled, is_cut = np.array(values[: last + 1]), last < len(values)
    return PermutationTest(
        name, observed, shuffled, is_cut, shuffler.description, procedure.penalties
    )


def _as_good(values: Any, observed: float) -> Any:
    return np.asarray(values) >= observed - _TIE


def _statistic(
    procedure: Procedure, shuffler: Shuffler, donors: Indices, progress: Progress | None
) -> tuple[str, float]:
    template, sample = procedure.template, shuffler.shuffled(donors)
    curve = replace(procedure, sample=sample).tune(progress)
    stop = curve.chosen(template.rule)
    if "confusion" in (measured := curve.held_out(stop)[0]):
        confusion = curve.total("confusion", stop)
        error = balanced_error(confusion, confusion.sum(axis=1))
        return "Cross-validated balanced accuracy", 1 - error.value
    if sample.response is None and "correlation" in measured:
        return "Cross-validated mean correlation", float(curve.mean("correlation", stop))
    quantity = template.criteria[template.criterion]
    name = quantity.name.replace("Held-out", "Cross-validated")
    value = float(curve.mean(template.criterion, stop))
    return (f"{name}, negated", -value) if quantity.lower_is_better else (name, value)
