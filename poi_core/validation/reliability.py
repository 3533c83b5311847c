"""A list of variables with an estimate of the share of it that is false.

How often a variable is selected in halves of the samples is set against how often any is once the
response has been shuffled.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.sparse import issparse
from sklearn.utils import check_random_state

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.names import variable_index
from poi_core.selection.folds import Folds, make_splits
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.solver.arguments import positive_count
from poi_core.solver.methods import REGRESSION
from poi_core.sparse import as_dense
from poi_core.validation.procedure import Procedure
from poi_core.validation.shuffles import Shuffler

_MOST_SELECTED, _SELECTED_SHARE = 70, 0.25
"""In each half. Enough that a few dozen real variables do not crowd each other out, and so small a
share that noise is seldom selected every time."""
_TOLERANCE, _MOST_ROUNDS = 1e-3, 2
"""Of each fit, and of the turns that blocks take in it. Only which variables it selects is used."""
_COUNTED_HALVES = 4
"""These search for the penalty that keeps the count. The rest take their mean, which is quicker."""
_MARGIN = 1.25
"""Shuffles show too few false variables, since real ones draw in those that share their noise."""
_ALIKE = 0.7
"""The mean correlation within a module. From here on, one variable holds half of another."""
_MOST_CLUSTERED = 3_000
"""The most often selected variables, whose correlations take 70 MB."""
_FEWEST_UNITS = 8
"""With fewer, a half holds under two samples of each of two classes."""


def reliable_variables(
    estimator: SparseEstimator,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    covariates: Any = None,
    n_resamples: int = 40,
    n_permutations: int = 16,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """For each variable, how often it is selected, and the share of false ones in a list with it.

    A variable is false if it is selected by chance alone: it neither goes with the response nor
    helps another to predict it. The rate is an estimate, of the average over studies like this one.

    Parameters
    ----------
    estimator : an estimator that has a response or a second block
        It gives the analysis, its preprocessing and its design. Its penalty and its method play no
        part: each half selects about 70 variables, by POI-R where the analysis has it.
    X, y, groups, covariates
        As in the estimator's `fit`. Halves and shuffles keep groups whole, and shuffles stay
        within batches.
    n_resamples : int, default 40
        The halves, in complementary pairs.
    n_permutations : int, default 16
        The shuffles, each with as many halves.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    DataFrame
        A row for each variable, in the order of X; for CCA, by block and variable.

        - ``frequency``: the share of the halves that select it.
        - ``fdr``: of the variables with at most this value, about this share is false.
        - ``module``: for correlated variables, which take turns, the name of the most frequent.
        - ``module_frequency``, ``module_fdr``: the same for any member of that module, among the
          modules. A module can be sure although no member is.

    Examples
    --------
    >>> from poi_core import SparseLDA, read_table, reliable_variables
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> table = reliable_variables(SparseLDA(), X, y, n_resamples=20, n_permutations=5)
    >>> bool(table.loc["flavanoids", "fdr"] <= 0.1)
    True
    """
    procedure = Procedure.of(estimator, X, y, groups, covariates)
    template, sample = procedure.template, procedure.sample
    _check_possible(template, sample)
    refusal = "reliable_variables", "Sum each subject's rows first."
    dense = (as_dense(each, *refusal) if issparse(each) else each for each in sample.blocks)
    sample = replace(sample, blocks=tuple(dense))
    pairs = -(-positive_count(n_resamples, "n_resamples", 2) // 2)
    random = np.random.default_rng(check_random_state(estimator.random_state).randint(2**31))
    method = REGRESSION if REGRESSION in template.methods else template.methods[0]
    template = altered(template, method=method, relax=False)
    # No step sees the response and nothing is held out, so the data are prepared only once.
    trainer = Trainer(template, sample)
    blocks = trainer.training.blocks
    padded = replace(
        trainer.training,
        blocks=tuple(_with_decoys(block, random) for block in blocks),
        variables=dict.fromkeys(sample.variables),
    )
    plain = altered(template, preprocess=None, standardize=False, within_groups=False)
    if method == REGRESSION and len(blocks) > 1:
        plain.max_iter = _MOST_ROUNDS
    shuffler, count = (
        Shuffler(padded, padded.units),
        positive_count(n_permutations, "n_permutations"),
    )
    orders = [np.arange(len(sample)), *(shuffler.donors(random) for _ in range(count))]
    jobs = [(plain, shuffler, each, pairs, int(random.integers(2**31))) for each in orders]
    runs = run_jobs(_selections, jobs, estimator.n_jobs, progress)
    index, tables = variable_index(sample), list[pd.DataFrame]()
    names = index.get_level_values(-1)
    for place, (block, steps) in enumerate(zip(blocks, trainer.steps, strict=True)):
        usable, start = steps.preprocessor.usable_, sum(map(len, tables))
        selected = np.array([run[place][:, : block.shape[1]] for run in runs])
        table = _judged(selected, block, names[start : start + len(usable)][usable])
        table = table.set_axis(np.flatnonzero(usable)).reindex(range(len(usable)))
        tables.append(table.fillna({"frequency": 0.0, "fdr": 1.0}))
    return pd.concat(tables).set_axis(index)


def _check_possible(template: SparseEstimator, sample: Sample) -> None:
    if template.needs is None or (template.needs == "blocks" and sample.response is None):
        raise InputError(
            "Only with a response to shuffle can a variable be called false. Use LDA, SIR or CCA, "
            "or selection_frequency."
        )
    if (count := sample.units.max() + 1) < _FEWEST_UNITS:
        raise InputError(
            f"{count} independent samples are too few to halve; it takes {_FEWEST_UNITS}. Go by "
            "the tests of single variables instead."
        )


def _with_decoys(block: Floats, random: np.random.Generator) -> Floats:
    """A narrow block gets copies with their rows shuffled, so that all of it could be selected."""
    width = int(min(block.shape[1], _MOST_SELECTED) / _SELECTED_SHARE)
    if block.shape[1] >= width:
        return block
    copies = [random.permutation(block) for _ in range(width // block.shape[1])]
    return np.hstack([block, *copies])[:, :width]


def _selections(
    model: SparseEstimator,
    shuffler: Shuffler,
    donors: Indices,
    pairs: int,
    seed: int,
    progress: Progress | None,
) -> list[Mask]:
    """For each block, halves × variables."""
    sample = replace(shuffler.shuffled(donors), covariates=None)
    counts = [min(_MOST_SELECTED, int(_SELECTED_SHARE * each.shape[1])) for each in sample.blocks]
    halves, _ = make_splits(Folds(2, pairs), model.strata(sample), sample.groups, seed)
    found = [np.zeros((len(halves), block.shape[1]), dtype=bool) for block in sample.blocks]
    levels: list[list[Any]] = []
    for index, (rows, _) in enumerate(halves):
        trainer = Trainer(model, sample.take(rows), _TOLERANCE)
        is_counted = index < _COUNTED_HALVES or model.method != REGRESSION
        kind, each = ("n_variables", counts) if is_counted else ("penalty", np.mean(levels, axis=0))
        solutions = trainer.raw_solutions(kind, each if len(each) > 1 else each[0])
        if is_counted:
            levels.append([solution.level for solution in solutions])
        for selected, steps, solution in zip(found, trainer.steps, solutions, strict=True):
            selected[index, np.flatnonzero(steps.preprocessor.usable_)[solution.rows]] = True
        if progress:
            progress((index + 1) / len(halves))
    return found


def _judged(selected: Mask, block: Floats, names: pd.Index) -> pd.DataFrame:
    """`selected` is runs × halves × variables, and the first run is that of the real response."""
    frequencies = selected.mean(axis=1)
    table = pd.DataFrame({"frequency": frequencies[0], "fdr": _false_shares(frequencies)})
    leaders, figures = np.full(len(table), None, dtype=object), np.full((len(table), 2), np.nan)
    if modules := _modules(block, frequencies.max(axis=0)):
        shared = np.column_stack([selected[..., each].any(axis=2).mean(axis=1) for each in modules])
        for members, *own in zip(modules, shared[0], _false_shares(shared), strict=True):
            leaders[members], figures[members] = (
                names[members[frequencies[0, members].argmax()]],
                own,
            )
    return table.assign(module=leaders, module_frequency=figures[:, 0], module_fdr=figures[:, 1])


def _false_shares(frequencies: Floats) -> Floats:
    """For each column, the least estimate among the lists that hold it."""
    real, shuffled = frequencies[0], np.sort(frequencies[1:], axis=None)
    thresholds, places, counts = np.unique(real, return_inverse=True, return_counts=True)
    # One is added as in a permutation p-value, since a few shuffles cannot prove there is none.
    false = (len(shuffled) - np.searchsorted(shuffled, thresholds) + 1) / len(frequencies)
    shares = _MARGIN * false / np.cumsum(counts[::-1])[::-1]
    return np.minimum.accumulate(shares.clip(max=1))[places]


def _modules(block: Floats, highest: Floats) -> list[Indices]:
    """Sets of correlated variables. The real and the shuffled runs have an equal say in them."""
    candidates = np.argsort(-highest, kind="stable")[:_MOST_CLUSTERED]
    lengths = np.linalg.norm(block[:, candidates], axis=0)
    candidates = candidates[lengths > 0]
    if len(candidates) < 2:
        return []
    units = block[:, candidates] / lengths[lengths > 0]
    distances = (1 - np.abs(units.T @ units))[np.triu_indices(len(candidates), 1)].clip(min=0)
    labels = hierarchy.fcluster(hierarchy.linkage(distances, "average"), 1 - _ALIKE, "distance")
    return [candidates[labels == each] for each in np.flatnonzero(np.bincount(labels) > 1)]
