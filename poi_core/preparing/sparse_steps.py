"""A `Preprocessor`'s steps before centring, on the stored cells of a sparse table alone."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.preparing.filters import NO_VARIABLE_LEFT, expressing_samples
from poi_core.preparing.options import Options
from poi_core.preparing.spread import deviations
from poi_core.sparse import check_dense_size, in_parts, with_values

_KEEPS_ZEROS = "normalize='sum' with transformation='log1p' keeps the zeros."


def stays_sparse(steps: Options, table: Any) -> bool:
    """False if a step needs every cell though it keeps the zeros, and the table is small."""
    if steps.transformation not in ("none", "log1p"):
        raise InputError(
            f"transformation={steps.transformation!r} would fill in every zero of a sparse table. "
            f"{_KEEPS_ZEROS} Otherwise make the table dense yourself."
        )
    if steps.normalize not in ("none", "sum"):
        cause = f"normalize={steps.normalize!r}", _KEEPS_ZEROS
    elif steps.references:
        cause = "references", "Take the panel's columns first."
    elif not np.isfinite(table.data).all():
        cause = "Filling its missing cells", "Store them as zeros, or fill them first."
    elif steps.impute != "mean":
        cause = f"impute={steps.impute!r}", "It has no gaps, so leave that out."
    elif steps.transformation == "log1p" and table.data.min(initial=0) < 0:
        cause = "Mending its negative cells", "If it is logged already, choose no transformation."
    else:
        return True
    check_dense_size(table.shape, *cause)
    return False


def passing_filters(steps: Options, table: Any) -> tuple[Mask, dict[str, Mask]]:
    n, filtered = table.shape[0], {}
    passing = np.ones(table.shape[1], dtype=bool)
    if steps.min_prevalence:
        filtered["rare"] = column_sums(table, table.data != 0) / n < steps.min_prevalence
        passing &= ~filtered["rare"]
    if steps.min_count:
        totals = row_sums(table, np.ones_like(passing))
        usual = np.median(totals[totals > 0]) if (totals > 0).any() else 1.0
        needed = np.where(totals > 0, steps.min_count * totals / usual, np.inf)
        reached = column_sums(table, table.data >= np.repeat(needed, np.diff(table.indptr)))
        filtered["low counts"] = passing & (reached < expressing_samples(n))
        passing &= ~filtered["low counts"]
    if not passing.any():
        raise InputError(NO_VARIABLE_LEFT)
    return passing, filtered


def column_sums(table: Any, cells: Any) -> Floats:
    """Of a value for each stored cell."""
    sums = np.zeros(table.shape[1])
    for part in in_parts(table.nnz, 1):
        sums += np.bincount(table.indices[part], cells[part], len(sums))
    return sums


def row_sums(table: Any, columns: Mask) -> Floats:
    return np.concatenate([table[rows] @ columns.astype(float) for rows in _row_parts(table)])


def transformed(table: Any, factors: Floats | None, is_logged: bool) -> Any:
    """Each row times its factor, and then log(1 + x). The type of the values stays."""
    if factors is None and not is_logged:
        return table
    values = np.empty_like(table.data)
    for rows in _row_parts(table):
        starts = table.indptr[rows.start : rows.stop + 1]
        cells = table.data[starts[0] : starts[-1]].astype(float)
        if factors is not None:
            cells *= np.repeat(factors[rows], np.diff(starts))
        values[starts[0] : starts[-1]] = np.log1p(cells) if is_logged else cells
    return with_values(table, values)


def means_and_deviations(table: Any) -> tuple[Floats, Floats]:
    n, p = table.shape
    means, squares, stored = column_sums(table, table.data) / n, np.zeros(p), np.zeros(p)
    for part in in_parts(table.nnz, 1):
        columns = table.indices[part].astype(np.intp)
        squares += np.bincount(columns, (table.data[part] - means[columns]) ** 2, p)
        stored += np.bincount(columns, minlength=p)
    spread = np.sqrt((squares + (n - stored) * means**2) / max(n - 1, 1))
    if len(full := np.flatnonzero((stored == n) & (spread < 1e-6 * np.abs(means)))):
        spread[full] = deviations(table[:, full].toarray() - means[full], means[full])
    return means, spread


def is_constant(table: Any) -> Mask:
    """Only a column that is zero or stored throughout can be."""
    stored = column_sums(table, table.data != 0)
    constant = stored == 0
    if len(full := np.flatnonzero(stored == table.shape[0])):
        part = table[:, full]
        constant[full] = (part.max(axis=0).toarray() == part.min(axis=0).toarray()).ravel()
    return constant


def _row_parts(table: Any) -> list[slice]:
    return in_parts(table.shape[0], table.nnz // table.shape[0])
