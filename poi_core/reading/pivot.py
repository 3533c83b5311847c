"""Records from a long table: a row for each sample, and a column for each variable."""

import numpy as np

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ABSENT, ALL, Grid
from poi_core.reading.layouts import Layout
from poi_core.reading.long_form import Columns, Guess, guess_long, stated
from poi_core.reading.options import Reading
from poi_core.reading.records import Records, tidy_names, unique_names
from poi_core.reading.vocabulary import CLASS_WORD, says
from poi_core.wording import counted, listed, quoted


def records_if_long(
    grid: Grid, header: int | None, layout: Layout, wanted: Reading, findings: Findings
) -> Records | None:
    if wanted.long is False or wanted.labels_only:
        return None
    if wanted.long is None and (header is None or wanted.block or layout.after or layout.beside):
        return None
    heads = [""] * grid.width if header is None else grid.text(header, ALL)
    names = unique_names(tidy_names(heads, "Column", grid.column_numbers))[0]
    columns = Columns(grid.part(rows=slice(0 if header is None else header + 1, None)), names)
    guess = _guess(columns, layout, wanted, findings)
    if guess is None:
        return None
    if wanted.transpose:
        guess = Guess(guess.variables, guess.samples, guess.values)
    return _pivoted(columns, guess, wanted, findings)


def _guess(columns: Columns, layout: Layout, wanted: Reading, findings: Findings) -> Guess | None:
    if not isinstance(wanted.long, bool | None):
        return stated(wanted.long, columns.names)
    guess = guess_long(columns, layout)
    if wanted.long and guess is None:
        raise InputError(
            "The table does not look long: no two columns pair each sample with each variable. "
            "Name its columns of samples, variables and values."
        )
    if wanted.long or guess is None:
        return guess
    long = guess.named(columns.names)
    # Roles for these columns, or a stated orientation, show that it is meant as it is.
    if (wanted.transpose is not None and not guess.sure) or any(
        it in wanted.roles for it in long[1:] if isinstance(it, str)
    ):
        return None
    answers = Answer("Pivot it", {"long": long}), Answer("A row is a sample", {"long": False})
    if not guess.likely:
        findings.add(
            f"Each row was read as a sample, but the table looks long: {_parts(columns, guess)}.",
            *answers,
            sure=False,
        )
    elif not guess.sure:
        swapped = Answer("Swap samples and variables", {"long": [long[1], long[0], long[2]]})
        findings.add(
            "The table looks long, so it was pivoted. Check which column names the samples.",
            Answer("It is right", {"long": long}),
            swapped,
            answers[1],
            sure=False,
        )
    return guess if guess.likely else None


def _parts(columns: Columns, guess: Guess) -> str:
    samples, variables, values = (
        " and ".join(quoted(columns.names[column]) for column in key)
        for key in (guess.samples, guess.variables, [guess.values])
    )
    return f"samples in {samples}, variables in {variables} and values in {values}"


def _pivoted(columns: Columns, guess: Guess, wanted: Reading, findings: Findings) -> Records:
    findings.notes.append(f"The table is long, and was pivoted: {_parts(columns, guess)}.")
    columns = _keyed_rows(columns, guess, findings)
    body, names = columns.body, columns.names
    rows, across = columns.codes(*guess.samples), columns.codes(*guess.variables)
    of_samples, of_variables = _firsts(rows), _firsts(across)
    annotating, describing = _beside(columns, guess, findings)
    left = body.part(of_samples, np.array([guess.samples[0], *annotating]))
    limits.check_shape(len(of_samples), len(of_variables) + left.width)
    grid = _joined(left, _spread(columns, guess, findings))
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


def _keyed_rows(columns: Columns, guess: Guess, findings: Findings) -> Columns:
    body = columns.body
    keyed = body.is_filled[:, guess.samples[0]] & body.is_filled[:, guess.variables[0]]
    if not keyed.any():
        raise InputError("No row names both a sample and a variable. Choose other columns.")
    if keyed.all():
        return columns
    count = counted(int((~keyed).sum()), "row")
    findings.doubts.append(f"Left out {count} without a sample or without a variable.")
    return Columns(body.part(rows=keyed), columns.names)


def _firsts(codes: Indices) -> Indices:
    """Where each code first appears; they are numbered in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _key_text(body: Grid, rows: Indices, key: tuple[int, ...]) -> list[str]:
    return [" ".join(cells) for cells in zip(*(body.text(rows, it) for it in key), strict=True)]


def _beside(columns: Columns, guess: Guess, findings: Findings) -> tuple[list[int], list[int]]:
    """The columns that have one value for each sample, and those with one for each variable."""
    annotating: list[int] = []
    describing: list[int] = []
    others: list[int] = []
    single = [key[0] for key in (guess.samples, guess.variables) if len(key) == 1]
    for column, name in enumerate(columns.names):
        if column == guess.values or column in single:
            continue
        of_sample = columns.follows(column, guess.samples)
        if columns.follows(column, guess.variables) and not (of_sample and says(CLASS_WORD, name)):
            describing.append(column)
        else:
            (annotating if of_sample else others).append(column)
    if others:
        which = listed(columns.names[column] for column in others)
        findings.notes.append(f"Left out, since they differ within samples and variables: {which}.")
    return annotating, describing


def _spread(columns: Columns, guess: Guess, findings: Findings) -> Grid:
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
        findings.doubts.append(
            f"Repeated with different values, and averaged: {counted(len(pairs), 'pair')} of a "
            f"sample and a variable, such as {listed(example)}. If the repeats are different "
            "samples or variables, add the column that tells them apart."
        )
    elif repeated := int((counts > 1).sum()):
        findings.notes.append(
            f"Repeated with one value, and taken once: {counted(repeated, 'pair')} of a sample "
            "and a variable."
        )
    numbers = np.arange(shape[0]), np.full(shape[1], source.column_numbers[0])
    layers = places.reshape(shape), means.reshape(shape), kinds.reshape(shape)
    return Grid(source.store, *layers, *numbers)


def _joined(left: Grid, right: Grid) -> Grid:
    places, kinds = np.c_[left.places, right.places], np.c_[left.kinds, right.kinds]
    values = np.c_[left.values, right.values]
    numbers = np.r_[left.column_numbers, right.column_numbers]
    return Grid(left.store, places, values, kinds, left.row_numbers, numbers)
