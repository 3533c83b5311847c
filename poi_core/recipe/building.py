"""From a recipe's data to its tables. Choices that name something absent lapse, and are listed."""

from dataclasses import replace
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.quality import filter_by_qc
from poi_core.recipe.data import IDS, STEPS, Data
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.plain import digest_of, to_plain
from poi_core.recipe.scripted import Keep, Scripted, annotated, keep_nothing, read
from poi_core.tables.choosing import choose_columns, split_terms
from poi_core.tables.sample_sheet import edit_annotation
from poi_core.tables.table import Table
from poi_core.wording import quoted

_SECOND = "Second table: "


def build(data: Data, n_blocks: int | None = 1, keep: Keep = keep_nothing) -> Dataset:
    """With `n_blocks` of None, every table is a block."""
    count = n_blocks or max(2, len(data.tables))
    digest = digest_of(data.digest, count)
    return keep(("dataset", digest), lambda: _build(data, count, digest, keep))


def whole_table(data: Data, keep: Keep = keep_nothing) -> Scripted:
    """The first table with its sheets and the user's edits, before anything is left out."""
    made = annotated(data, keep)
    for edit in data.edits:
        table, options = made.table, to_plain(edit)
        if absent := [each for each in edit.values if each not in table.variables.index]:
            made = made.lacking(f"the {quoted(edit.name)} of", absent)
            options["values"] = {k: v for k, v in edit.values.items() if k not in set(absent)}
        if edit.name in table.annotations or edit.name_parts or options.get("values"):
            made = made.then(edit_annotation, options.pop("name"), **options)
        elif not absent:
            made = made.lacking("the changes to", [edit.name])
    return made


def terms_of(chosen: str | tuple[str, ...], columns: pd.Index) -> list[str]:
    return split_terms(chosen, columns) if isinstance(chosen, str) else list(chosen)


def _build(data: Data, n_blocks: int, digest: str, keep: Keep) -> Dataset:
    first = whole_table(data, keep)
    whole, second = first.table, None
    first, data = _with_variables(*_labelled(first, data))
    first, data = _with_qc(first, data.replace(keep_qc=data.keep_qc and n_blocks == 1))
    if n_blocks > 1 and len(data.tables) > 1:
        first, second = _paired(first, read(data.tables[1], "second", keep), whole, data)
    everyone = whole.annotations.combine_first(first.table.annotations)[[*first.table.annotations]]
    first, data = _with_samples(first, data, whole, everyone)
    if n_blocks > 1 and second is None:
        first, second = _split(first, data.second_columns)
    tables, answers = [first.table], {note: (0, it) for note, it in first.table.answers.items()}
    notes, doubts = first.table.notes, first.table.doubts
    if second is not None:
        rows = first.table.variables.index
        tables.append(replace(second, variables=second.variables.loc[rows]))
        notes = notes + [_SECOND + note for note in second.notes]
        doubts = doubts + [_SECOND + doubt for doubt in second.doubts]
        answers |= {_SECOND + note: (1, it) for note, it in second.answers.items()}
    for block, table in enumerate(tables):
        # A logarithm of negative values should fail where it is chosen, not on another page.
        if data.steps_of(block) != STEPS:
            Preprocessor(**data.steps_of(block)).fit(table.variables)
    lapsed, code = first.lapsed, first.lines
    about = notes, doubts, answers, lapsed, code, everyone, whole.variables.shape[1]
    return Dataset(tuple(tables), data, digest, *about)


def _labelled(made: Scripted, data: Data) -> tuple[Scripted, Data]:
    label = None if data.label == IDS else data.label
    if label and label not in made.table.descriptions:
        return made.lacking("labelling by", [label]), data.replace(label="")
    return made if label in ("", made.table.label) else made.then(Table.label_by, label), data


def _with_variables(made: Scripted, data: Data) -> tuple[Scripted, Data]:
    table, chosen = made.table, {}
    for name, verb in (("variables", "keeping"), ("drop_variables", "leaving out")):
        terms = terms_of(getattr(data, name), table.variables.columns)
        absent = [term for term in terms if not _matches(table, term)]
        made = made.lacking(f"{verb} the variables", absent)
        chosen[name] = [term for term in terms if term not in absent]
    return _selected(made, chosen), data.replace(**chosen)


def _matches(table: Table, term: str) -> bool:
    try:
        if term not in table.variables:
            choose_columns(table.descriptions, term, table.label)
    except InputError:
        return False
    return True


def _with_qc(made: Scripted, data: Data) -> tuple[Scripted, Data]:
    """The QC samples judge the chosen variables before any sample is left out."""
    if not data.qc_samples:
        return made, data
    annotation, label = data.qc_samples
    if label not in set(made.table.annotations.get(annotation, ())):
        return made.lacking("the QC filter by", [annotation]), data.replace(qc_samples=None)
    options = {"max_rsd": data.max_qc_rsd} | ({"keep_qc": True} if data.keep_qc else {})
    return made.then(filter_by_qc, annotation, label, **options), data


def _with_samples(
    made: Scripted, data: Data, whole: Table, everyone: pd.DataFrame
) -> tuple[Scripted, Data]:
    """A sample that the QC filter or the pairing has taken away is gone already, but not absent."""
    known, present = ({*it.variables.index, *(it.ids or ())} for it in (whole, made.table))
    samples = [each for each in data.drop_samples if each in known]
    made = made.lacking("leaving out", [each for each in data.drop_samples if each not in known])
    classes = {}
    for name, labels in data.drop_classes.items():
        known = set(everyone.get(name, ()))
        absent = [label for label in labels if label not in known]
        made = made.lacking(f"leaving out the samples whose {quoted(name)} is", absent)
        if kept := [label for label in labels if label in known]:
            classes[name] = kept
    chosen = {"drop_samples": [it for it in samples if it in present], "drop_classes": classes}
    return _selected(made, chosen), data.replace(drop_samples=samples, drop_classes=classes)


def _selected(made: Scripted, choices: dict[str, Any]) -> Scripted:
    given = {name: chosen for name, chosen in choices.items() if chosen}
    return made.then(Table.select, **given) if given else made


def _paired(first: Scripted, second: Scripted, whole: Table, data: Data) -> tuple[Scripted, Table]:
    """Before the user's samples are left out, which the second table would seem to have alone."""
    controls = whole.variables.index.difference(first.table.variables.index)
    shared = [each for each in controls if each in second.table.variables.index]
    second = _selected(second, {"drop_samples": shared})
    table, other = first.table.pair(second.table, by_position=data.pair_by_position)
    how = ", by_position=True" if data.pair_by_position else ""
    lines = (*first.lines, *second.lines, f"table, second = table.pair(second{how})")
    return Scripted(first.name, table, lines, first.lapsed + second.lapsed), other


def _split(made: Scripted, chosen: str | tuple[str, ...]) -> tuple[Scripted, Table]:
    """Two blocks from the columns of one table; numeric annotations may be named too."""
    table = made.table
    columns, measured = table.variables.columns, table.annotations.select_dtypes("number").columns
    terms = terms_of(chosen, columns.append(measured))
    if terms and all(term in measured for term in terms):
        line = f"second = Table(table.annotations[{terms!r}], table.annotations)"
        lines = (*made.lines, "from poi_core import Table", line)
        return replace(made, lines=lines), Table(table.annotations[terms], table.annotations)
    if len(columns) < 2:
        raise InputError("One variable cannot make two blocks. Upload a second table.")
    absent = [term for term in terms if not _matches(table, term)]
    made, doubts = made.lacking("a second block of", absent), []
    if not (terms := [term for term in terms if term not in absent]):
        middle = columns[len(columns) // 2]
        terms = [f"{middle}.."] if ".." not in middle + "." else list(columns[len(columns) // 2 :])
        doubts.append(
            f"No second block is chosen yet, so the columns from {quoted(middle)} on stand in "
            "for it. Upload a second table, or name its columns."
        )
    if choose_columns(table.descriptions, terms, table.label).all():
        raise InputError("The second block takes every variable. Leave some for the first.")
    second = replace(table.select(terms), notes=[], doubts=[], answers={})
    made = replace(made, lines=(*made.lines, f"second = table.select({terms!r})"))
    made = made.then(Table.select, drop_variables=terms)
    first = replace(made.table, notes=doubts + table.notes, doubts=doubts + table.doubts)
    return replace(made, table=first), second
