"""Leaving out the variables that repeated measurements of one pooled sample show to be unsteady."""

import math
from dataclasses import replace
from numbers import Real

from poi_core.errors import InputError
from poi_core.tables.table import Table
from poi_core.wording import counted, listed, quoted

_FEWEST = 3
"""A standard deviation of two values says next to nothing."""
_LEAST_MEASURED = 0.5
"""Of the QC samples. A pool holds every real compound, so one that is mostly missed is unsteady."""


def filter_by_qc(
    table: Table, annotation: str, label: object, max_rsd: float = 0.3, *, keep_qc: bool = False
) -> Table:
    """Leave out the variables that vary too much among quality-control samples, then those samples.

    Only the QC samples decide, so this need not be repeated in each fold.

    Parameters
    ----------
    table : Table
        Amounts as measured, not their logarithms.
    annotation : str
        The annotation that marks the QC samples.
    label : object
        Its value for them.
    max_rsd : float, default=0.3
        The largest relative standard deviation (SD over mean) to accept. A variable that is
        measured in fewer than three QC samples or in under half, or is zero in all, is left out.
    keep_qc : bool, default=False
        Keep the QC samples, so that a PCA shows whether they lie close together.

    Returns
    -------
    Table
        With a note of what was left out.

    Examples
    --------
    >>> from poi_core import filter_by_qc, read_table
    >>> rows = b"id,type,a,b\\ns1,case,5,7\\ns2,case,9,2\\nq1,QC,6,1\\nq2,QC,7,5\\nq3,QC,6,9"
    >>> filter_by_qc(read_table(rows), "type", "QC").variables.to_dict("list")
    {'a': [5.0, 9.0]}
    """
    if not (isinstance(max_rsd, Real) and max_rsd > 0):
        raise InputError(f"max_rsd must be a positive share such as 0.3, not {max_rsd!r}.")
    study = table.select(drop_classes={annotation: [label]})
    controls = table.variables[table.annotations[annotation].isin([label]).to_numpy()]
    if len(controls) < _FEWEST:
        raise InputError(
            f"{quoted(annotation)} is {quoted(label)} for {counted(len(controls), 'sample')}, and "
            f"a spread needs {_FEWEST}. Choose the label that marks the QC samples."
        )
    needed = max(_FEWEST, math.ceil(_LEAST_MEASURED * len(controls)))
    is_steady = (controls.count() >= needed) & (controls.std() / controls.mean().abs() <= max_rsd)
    unsteady = controls.columns[~is_steady.to_numpy()]
    if len(unsteady) == controls.shape[1]:
        raise InputError(
            f"No variable has a relative SD of {max_rsd:.0%} or less in the QC samples. "
            "Raise the limit, or check that these samples are repeats of one pool."
        )
    which = f" ({listed(unsteady, 3)})" if len(unsteady) else ""
    note = (
        f"Left out {counted(len(unsteady), 'variable')} of {controls.shape[1]:,}{which} without a "
        f"relative SD of {max_rsd:.0%} or less, measured in at least {needed:,} of the "
        f"{len(controls):,} QC samples{'' if keep_qc else ', and then those samples'}."
    )
    study = table if keep_qc else study
    return replace(study.select(drop_variables=list(unsteady)), notes=[*table.notes, note])
