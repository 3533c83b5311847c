"""Data frames from a file that stores a matrix as such, and so leaves nothing to guess."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from poi_core.errors import InputError
from poi_core.reading.codes import few_levels
from poi_core.reading.container.hdf5 import SIGNATURE, read_hdf5
from poi_core.reading.container.matrix_market import read_triplet
from poi_core.reading.container.stored import Stored
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.options import Reading
from poi_core.reading.parse import Parsed
from poi_core.reading.table.descriptions import best_label, with_short_names
from poi_core.reading.table.frames import code_text
from poi_core.reading.table.records import unique_names
from poi_core.sparse import as_frame
from poi_core.wording import listed

FEATURE_TYPE = "feature type"


def parse_stored(source: bytes | Path, wanted: Reading) -> Parsed:
    is_hdf5 = isinstance(source, Path) or source.startswith(SIGNATURE)
    stored = read_hdf5(source, wanted.layer) if is_hdf5 else read_triplet(source)  # type: ignore[arg-type]
    if (
        stored.values.shape != (len(stored.samples), len(stored.variables))
        or 0 in stored.values.shape
    ):
        raise InputError("The file's matrix does not fit its names. Save or download it again.")
    if wanted.transpose:
        stored = replace(
            stored, values=stored.values.T, samples=stored.variables, variables=stored.samples
        )
    findings = Findings()
    findings.note("layout", name=stored.format)
    ids = [str(it) for it in stored.samples.index]
    index, repeated = unique_names(ids)
    if repeated:
        findings.doubt("repeated_ids", names=repeated)
    names, repeated = unique_names([*map(str, stored.variables.index), *map(str, stored.samples)])
    if repeated:
        findings.note("repeated_names", names=repeated)
    rows, count = pd.Index(index, name=stored.samples.index.name or "sample"), len(stored.variables)
    annotations = pd.DataFrame(
        {
            name: _labels(it)
            for name, (_, it) in zip(
                names[count:], stored.samples.set_axis(rows).items(), strict=True
            )
        },
        rows,
    )
    variables = as_frame(_values(stored, wanted, findings), rows, pd.Index(names[:count]))
    roles = dict.fromkeys(annotations, "annotation") | dict.fromkeys(variables, "variable")
    variables, annotations = _with_roles(variables, annotations, roles, wanted)
    about = stored.variables.set_axis(names[:count]).loc[variables.columns]
    about = with_short_names(
        about.apply(lambda it: it.astype(object) if it.dtype == "category" else it)
    )
    _notice(stored, about, findings)
    reading = Reading(
        transpose=bool(wanted.transpose),
        header=True,
        long=False,
        roles={**roles, **wanted.roles},
        missing=wanted.missing,
        layout=stored.format,
        value_kind=stored.value_kind,
        layer=stored.layer,
        layers=stored.layers,
    )
    return Parsed(variables, annotations, ids, reading, findings, about, best_label(about))


def _values(stored: Stored, wanted: Reading, findings: Findings) -> object:
    """Counts take half the memory as float32, which holds them exactly up to 16 million."""
    values = stored.values
    cells = values.data if sparse.issparse(values) else values
    if cells.dtype.kind != "f":
        values = values.astype(np.float32 if np.abs(cells).max(initial=0) < 2**24 else float)
        cells = values.data
    cells[np.isinf(cells)] = np.nan
    for code in wanted.missing:
        if code == 0 and sparse.issparse(values):
            raise InputError("Making 0 missing would fill in the sparse table. Leave it a number.")
        findings.note("code_blanked", value=code, count=int((cells == code).sum()))
        cells[cells == code] = np.nan
    return values


def _labels(column: pd.Series) -> pd.Series:
    """As in a text file, a few whole numbers are classes, and only ordered ones keep a type."""
    if column.dtype == "category":
        column = column.cat.rename_categories(str)
        return (
            column.cat.remove_unused_categories()
            if column.cat.ordered
            else column.astype(object).infer_objects()
        )
    if column.dtype.kind in "iuf":
        numbers = column.astype(float)
        return (
            numbers.map(code_text, na_action="ignore")
            if few_levels(numbers.to_numpy())
            else numbers
        )
    return column.map(str, na_action="ignore")


def _with_roles(
    variables: pd.DataFrame, annotations: pd.DataFrame, roles: dict[str, str], wanted: Reading
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if unknown := wanted.roles.keys() - roles.keys():
        raise InputError(f"The table has no column {listed(sorted(unknown))}. Check the roles.")
    changed = {name: role for name, role in wanted.roles.items() if role != roles[name]}
    if wrong := [name for name, role in changed.items() if role not in ("annotation", "ignore")]:
        raise InputError(
            f"In this kind of file, {listed(wrong)} can only become an annotation or be left out."
        )
    moved = {
        name: np.asarray(variables[name], float)
        for name, role in changed.items()
        if role == "annotation"
    }
    annotations = annotations.drop(columns=list(changed), errors="ignore").assign(**moved)
    return variables.drop(
        columns=list(changed), errors="ignore"
    ) if changed else variables, annotations


def _notice(stored: Stored, about: pd.DataFrame, findings: Findings) -> None:
    if others := [name for name in stored.layers if name != stored.layer]:
        findings.note("other_parts", noun="layer", part=stored.layer, others=others)
    if FEATURE_TYPE in about and len(kinds := about[FEATURE_TYPE].unique().tolist()) > 1:
        answers = (Answer(f"Keep {kind} only", select=f"{FEATURE_TYPE} = {kind}") for kind in kinds)
        findings.doubt("feature_types", *answers, Answer("Keep all"), names=kinds)
    if sparse.issparse(stored.values) and (
        empty := int(
            (stored.values @ np.ones(stored.values.shape[1], stored.values.dtype) == 0).sum()
        )
    ):
        findings.doubt("empty_cells", count=empty)
