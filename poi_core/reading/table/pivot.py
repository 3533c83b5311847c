"""Records from a long table: a row for each sample, and a column for each variable."""

import numpy as np

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.codes import whole_numbers
from poi_core.reading.evidence.long_form import Columns, Guess
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ABSENT, Grid
from poi_core.reading.layouts import Layout, named
from poi_core.reading.numerals import Kind
from poi_core.reading.options import Reading
from poi_core.reading.table.records import Records
from poi_core.reading.vocabulary import CLASS_WORD, says

#: A column belongs to the samples if no more than this share of its cells disagree, as typos would.
_TYPOS = 0.05
#: Identifications with a higher false discovery rate are left out, as the programs' makers advise.
_Q_VALUE = 0.05
#: If more than this share of the pairs have no row, somebody has probably dropped the zeros.
_THIN = 0.25


def pivoted(
    columns: Columns, guess: Guess, layout: Layout, wanted: Reading, findings: Findings
) -> Records:
    if wanted.transpose:
        guess = Guess(guess.variables, guess.samples, guess.values)
    findings.note("pivoted", parts=guess.in_words(columns.names))
    columns = _usable_rows(columns, guess, layout, findings)
    body, names = columns.body, columns.names
    rows, across = columns.codes(*guess.samples), columns.codes(*guess.variables)
    of_samples, of_variables = _firsts(rows), _firsts(across)
    annotating, describing = _beside(columns, guess, findings)
    left = body.part(of_samples, np.array([guess.samples[0], *annotating]))
    limits.check_shape(len(of_samples), len(of_variables) + left.width)
    grid = _joined(left, _spread(columns, guess, wanted.absent, findings))
    if len(guess.samples) > 1:
        grid = grid.with_column(0, _key_text(body, of_samples, guess.samples))
    front = np.zeros(left.width, np.intp)
    about = body.part(np.r_[front, of_variables], np.array(describing, np.intp)).transposed()
    roles = dict.fromkeys(names, "ignore") | {names[it]: "annotation" for it in annotating}
    roles |= {names[it]: "description" for it in describing} | {names[guess.values]: "variable"}
    roles |= {names[it]: "id" for it in (*guess.samples, *guess.variables)}
    return Records(
        grid,
        [names[guess.samples[0]] if len(guess.samples) == 1 else "sample"]
        + [names[it] for it in annotating]
        + _key_text(body, of_variables, guess.variables),
        False,
        0,
        annotated=range(1, left.width),
        measured=range(left.width, grid.width),
        about={names[it]: about.part(slice(row, row + 1)) for row, it in enumerate(describing)},
        named_by=names[guess.variables[0]],
        found={
            "columns": names,
            "line_roles": roles,
            "long": guess.named(names),
            "transpose": bool(wanted.transpose),
        },
        source=body,
    )


def _usable_rows(columns: Columns, guess: Guess, layout: Layout, findings: Findings) -> Columns:
    body = columns.body
    kept = body.is_filled[:, guess.samples[0]] & body.is_filled[:, guess.variables[0]]
    if not kept.all():
        findings.doubt("unkeyed_rows", count=int((~kept).sum()))
    for column in np.flatnonzero(named(layout.q_values, columns.names)):
        if (unsure := kept & (body.values[:, column] > _Q_VALUE)).any():
            name, kept = columns.names[column], kept & ~unsure
            findings.note("unsure_rows", count=int(unsure.sum()), name=name, limit=_Q_VALUE)
    if not kept.any():
        raise InputError("No row names both a sample and a variable. Choose other columns.")
    return columns if kept.all() else Columns(body.part(rows=kept), columns.names)


def _firsts(codes: Indices) -> Indices:
    """Where each code first appears; they are numbered in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _key_text(body: Grid, rows: Indices, key: tuple[int, ...]) -> list[str]:
    return [" ".join(cells) for cells in zip(*(body.text(rows, it) for it in key), strict=True)]


def _beside(columns: Columns, guess: Guess, findings: Findings) -> tuple[list[int], list[int]]:
    """The columns that have one value for each sample, and those with one for each variable."""
    annotating: list[int] = []
    describing: list[int] = []
    others: list[str] = []
    single = [key[0] for key in (guess.samples, guess.variables) if len(key) == 1]
    for column, name in enumerate(columns.names):
        if column == guess.values or column in single:
            continue
        of_sample = columns.follows(column, guess.samples)
        if columns.follows(column, guess.variables) and not (of_sample and says(CLASS_WORD, name)):
            describing.append(column)
        elif of_sample or _mended(columns, column, guess.samples, findings):
            annotating.append(column)
        elif _mended(columns, column, guess.variables, findings):
            describing.append(column)
        else:
            others.append(name)
    if others:
        findings.note("varying_columns", names=others)
    return annotating, describing


def _mended(columns: Columns, column: int, key: tuple[int, ...], findings: Findings) -> bool:
    """Whether a column of words follows the key but for a few cells, which are then replaced."""
    body, keys = columns.body, columns.codes(*key)
    few = max(1, _TYPOS * body.height)
    if column in columns.numeric or columns.levels(*key, column) - columns.levels(*key) > few:
        return False
    pairs = columns.codes(*key, column)
    by_size = np.argsort(np.bincount(pairs)[pairs], kind="stable")
    usual = np.zeros(columns.levels(*key), np.intp)
    usual[keys[by_size]] = by_size
    odd = np.flatnonzero(pairs != pairs[usual[keys]])
    # A flag that is nearly always the same belongs to the measurement.
    if len(odd) > few or len(np.unique(columns.codes(column)[usual])) < 2:
        return False
    row, like = odd[:1], usual[keys[odd[:1]]]
    cells = {"cell": body.cell(row[0], column), "usual": body.cell(like[0], column)}
    where = {"key": _key_text(body, row, key)[0], "row": int(body.row_numbers[row[0]])}
    findings.doubt("odd_cell", name=columns.names[column], count=len(odd), **cells, **where)
    for layer in (body.places, body.values, body.kinds):
        layer[odd, column] = layer[usual[keys[odd]], column]
    return True


def _spread(columns: Columns, guess: Guess, absent: float | None, findings: Findings) -> Grid:
    """The values by sample and variable, with the mean where a pair has several."""
    source = columns.body.part(columns=slice(guess.values, guess.values + 1))
    shape = columns.levels(*guess.samples), columns.levels(*guess.variables)
    pair = columns.codes(*guess.samples) * shape[1] + columns.codes(*guess.variables)
    values, counts = source.values[:, 0], np.bincount(pair, minlength=shape[0] * shape[1])
    places, means = np.full(counts.shape, ABSENT, np.int32), np.full(counts.shape, np.nan)
    kinds = np.zeros(counts.shape, np.uint8)
    # Cells with a number are written last, so that they win over empty ones.
    order = np.argsort(source.is_number[:, 0], kind="stable")
    places[pair[order]], kinds[pair[order]] = source.places[order, 0], source.kinds[order, 0]
    means[pair[order]] = values[order]
    differing = source.is_number[:, 0] & (values != means[pair])
    if differing.any():
        mixed = source.is_number[:, 0] & np.isin(pair, pair[differing])
        pairs, place = np.unique(pair[mixed], return_inverse=True)
        means[pairs] = np.bincount(place, values[mixed]) / np.bincount(place)
        row = np.array([np.argmax(differing)])
        example = [_key_text(columns.body, row, key)[0] for key in (guess.samples, guess.variables)]
        findings.doubt("averaged", count=len(pairs), example=example)
    elif repeated := int((counts > 1).sum()):
        findings.note("taken_once", count=repeated)
    if absent is not None:
        means[counts == 0], kinds[counts == 0] = absent, Kind.NUMBER
        findings.note("absent_filled", count=int((counts == 0).sum()), value=absent)
    elif (counts == 0).mean() > _THIN and whole_numbers(values) and not (values <= 0).any():
        answers = Answer("They are zeros", {"absent": 0.0}), Answer("They are missing")
        findings.doubt("absent_pairs", *answers, share=float((counts == 0).mean()))
    numbers = np.arange(shape[0]), np.full(shape[1], source.column_numbers[0])
    layers = places.reshape(shape), means.reshape(shape), kinds.reshape(shape)
    return Grid(source.store, *layers, *numbers)


def _joined(left: Grid, right: Grid) -> Grid:
    places, kinds = np.c_[left.places, right.places], np.c_[left.kinds, right.kinds]
    values = np.c_[left.values, right.values]
    numbers = np.r_[left.column_numbers, right.column_numbers]
    return Grid(left.store, places, values, kinds, left.row_numbers, numbers)
