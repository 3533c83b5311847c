"""Looking a study over, before believing what is fitted to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.preparing.pitfalls.classes import unequal_classes
from poi_core.preparing.pitfalls.confounders import confounders
from poi_core.preparing.pitfalls.copies import copied_rows
from poi_core.preparing.pitfalls.gaps import missing_cells, zeros
from poi_core.preparing.pitfalls.gathering import gather_study
from poi_core.preparing.pitfalls.outcomes import outcomes_among_variables
from poi_core.preparing.pitfalls.outliers import dominant_samples
from poi_core.preparing.pitfalls.pitfall import INTENDED, ROLES, Pitfall
from poi_core.preparing.pitfalls.repeats import repeated_units
from poi_core.preparing.pitfalls.study import Study
from poi_core.preparing.pitfalls.totals import uneven_totals
from poi_core.preparing.preprocess import Preprocessor
from poi_core.threads import one_blas_thread
from poi_core.wording import counted, listed, quoted

_FEWEST_SAMPLES, _FEWEST_SUBJECTS = 4, 8
"""With fewer, no test here could be significant."""


def check_study(
    X: ArrayLike,
    y: ArrayLike | None = None,
    annotations: Any = None,
    *,
    preprocess: Preprocessor | tuple[Preprocessor, Preprocessor] | None = None,
    covariates: Sequence[Any] = (),
    roles: Mapping[Any, str] | None = None,
    scale: str | tuple[str, str] = "auto",
) -> list[Pitfall]:
    """Look for faults of design that would make an artefact look real, or hide a real effect.

    It goes by the values, not by what a name means, except for the donor of single cells.
    Cross-validation cannot see these
    faults, since they are in the held-out samples too.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_variables)
        The variables as measured, with NaN in missing cells.
    y : array-like, optional
        Classes, a numeric response, or CCA's second block. Samples that lack it are passed over.
    annotations : DataFrame, Series, dict of columns or array, optional
        Whatever else is known of the samples. pandas inputs are matched by their text IDs.
    preprocess : Preprocessor or a pair of them, optional
        The steps that the analysis will take. What they cure is not reported.
    covariates : sequence of names, optional
        The annotations that the analysis will adjust for.
    roles : mapping, optional
        What a column is, where the values cannot tell: "batch", "subject", "biology" (part of what
        is studied) or "outcome". The last two are no faults, unless they are adjusted for or, for
        an outcome, among the variables. A batch is reported until it is adjusted for.
    scale : str or a pair of them, default="auto"
        What the values are, as in `suggest_preprocessing`.

    Returns
    -------
    list of findings
        Empty for a sound study. ``str(finding)`` says what is wrong and what to do. Each has:

        kind
            "confounder", "outcome", "over-adjustment", "repeats", "pairs", "totals",
            "missing cells", "zeros", "dominant sample" or "unequal classes".
        names
            The annotation, samples, variables or class concerned. Those of an array are
            numbered from 1.
        remedy
            A dict, empty if nothing can be done with these data. "covariates" and "groups" name
            annotations to pass under those arguments; "within_groups" and "priors" are arguments
            too; "preprocess" and "second_preprocess" hold arguments of a `Preprocessor`;
            "drop_samples" and "drop_variables" are for `Table.select`; "drop_covariates" names
            those not to adjust for.
        roles
            The answers to give under `roles`, if the remedy depends on what the column is.

    Examples
    --------
    >>> from poi_core import check_study, read_table
    >>> table = read_table("sample_data/tissue.csv")
    >>> for finding in check_study(table.variables, table.annotations["tissue"]):
    ...     print(finding.kind, list(finding.remedy))
    repeats ['drop_samples']
    unequal classes ['priors']
    """
    covariates = [covariates] if isinstance(covariates, str) else list(covariates)
    study = gather_study(X, y, annotations, preprocess, covariates, scale)
    roles = dict(roles or {})
    if unknown := [role for role in roles.values() if role not in ROLES]:
        raise InputError(f"A role must be one of {listed(ROLES)}, not {listed(unknown)}.")
    if len(study.annotations) < _FEWEST_SAMPLES:
        return []
    with one_blas_thread():
        return [_with_complete_samples(study, each) for each in _pitfalls(study, covariates, roles)]


def _pitfalls(study: Study, covariates: list[Any], roles: dict[Any, str]) -> list[Pitfall]:
    intended = [name for name, role in roles.items() if role in INTENDED and name not in covariates]
    study = replace(study, annotations=study.annotations.drop(columns=intended, errors="ignore"))
    blocks = [block for block in (study.block, study.second) if block is not None]
    repeats = repeated_units(study)
    units = None if repeats is None else pd.factorize(study.annotations[repeats.names[0]])[0]
    totals = [each for block in blocks for each in uneven_totals(study, block)]
    has_zeros_explained = study.block.is_sparse or (totals and study.block.kind == "counts")
    return [
        *(
            _answered(each, roles.get(each.names[0]))
            for each in confounders(study, covariates, _subjects(units))
            if repeats is None or each.names != repeats.names or repeats.kind == "pairs"
        ),
        *outcomes_among_variables(study, [name for name in roles if roles[name] == "biology"]),
        *(
            _over_adjustment(name, roles[name])
            for name in covariates
            if roles.get(name) in INTENDED
        ),
        *([repeats] if repeats and repeats.names[0] not in covariates else []),
        # Cells with few counts are alike by chance, and their zeros are what tells them apart.
        *(() if study.block.is_sparse else copied_rows(study, units)),
        *totals,
        *missing_cells(study),
        # Unequal depth explains zeros, and has the better remedy.
        *(each for each in zeros(study) if not has_zeros_explained),
        *(each for block in blocks for each in dominant_samples(study, block)),
        *unequal_classes(study),
    ]


def _answered(confounder: Pitfall, role: str | None) -> Pitfall:
    """With the one remedy that suits a batch, or a subject."""
    if role is None or not confounder.remedy:
        return confounder
    (name,) = confounder.names
    if role == "batch":
        return replace(confounder, advice=f"Adjust for {quoted(name)}.", roles=())
    advice = f"Keep the rows of each {quoted(name)} together in one fold, as groups."
    return replace(confounder, kind="repeats", advice=advice, remedy={"groups": name}, roles=())


def _over_adjustment(name: Any, role: str) -> Pitfall:
    trouble = (
        f"{quoted(name)} is {ROLES[role]}, so adjusting for it removes some of the real effect."
    )
    advice = "Do not adjust for it, unless you want only what lies beyond it."
    return Pitfall("over-adjustment", (name,), trouble, advice, {"drop_covariates": [name]})


def _with_complete_samples(study: Study, pitfall: Pitfall) -> Pitfall:
    """A fit refuses groups and covariates that some samples lack."""
    if not pitfall.remedy.keys() & {"groups", "covariates"}:
        return pitfall
    lacking = study.block.samples[study.annotations[pitfall.names[0]].isna().to_numpy()].tolist()
    if not lacking:
        return pitfall
    advice = f"{pitfall.advice} Leave out the {counted(len(lacking), 'sample')} without one."
    return replace(pitfall, advice=advice, remedy=pitfall.remedy | {"drop_samples": lacking})


def _subjects(units: Indices | None) -> Indices | None:
    """A row without a subject is its own."""
    if units is None or units.max() + 1 < _FEWEST_SUBJECTS:
        return None
    return np.where(units < 0, units.max() + 1 + np.arange(len(units)), units)
