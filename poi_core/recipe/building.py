"""From a recipe's data to its tables. Choices that name something absent lapse, and are listed."""

from dataclasses import replace
from typing import Any

import pandas as pd

from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.quality import filter_by_qc
from poi_core.recipe.blocks import block_names, paired, split, with_everyone
from poi_core.recipe.data import IDS, STEPS, Data
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.plain import digest_of, to_plain
from poi_core.recipe.scripted import Keep, Scripted, annotated, keep_nothing, read, with_sheets
from poi_core.tables.choosing import matches, terms_of
from poi_core.tables.sample_sheet import edit_annotation
from poi_core.tables.table import Table
from poi_core.wording import quoted


def build(data: Data, n_blocks: int | None = 1, keep: Keep = keep_nothing) -> Dataset:
    """With `n_blocks` of None, every table is a block, and a sample need not be in all."""
    digest = digest_of(data.digest, n_blocks)
    return keep(("dataset", digest), lambda: _build(data, n_blocks, digest, keep))


def whole_table(data: Data, keep: Keep = keep_nothing) -> Scripted:
    """The first table with its sheets and the user's edits, before anything is left out."""
    return _edited(annotated(data, keep), data)


def _edited(made: Scripted, data: Data) -> Scripted:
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


def _build(data: Data, n_blocks: int | None, digest: str, keep: Keep) -> Dataset:
    first, others = whole_table(data, keep), list[Table]()
    if n_blocks is None:
        count, (first, others) = len(first.table.variables), with_everyone(first, data, keep)
        if len(first.table.variables) > count:  # whom the sheets and the edits must reach too
            first, others = with_everyone(read(data.tables[0], keep=keep), data, keep)
            first = _edited(with_sheets(first, data), data)
    whole = first.table
    first, data = _with_variables(*_labelled(first, data))
    first, data = _with_qc(first, data.replace(keep_qc=data.keep_qc and n_blocks == 1))
    if n_blocks == 2 and len(data.tables) > 1:
        # Before the user's samples are left out, which the second table would seem to have alone.
        second = read(data.tables[1], "second", keep)
        controls = whole.variables.index.difference(first.table.variables.index)
        shared = [each for each in controls if each in second.table.variables.index]
        first, *others = paired(first, _selected(second, {"drop_samples": shared}), data)
    everyone = whole.annotations.combine_first(first.table.annotations)[[*first.table.annotations]]
    first, data = _with_samples(first, data, whole, everyone)
    if n_blocks != 1 and not others:
        first, *others = split(first, data.second_columns)
    tables, answers = [first.table], {note: (0, it) for note, it in first.table.answers.items()}
    notes, doubts, rows = first.table.notes, first.table.doubts, first.table.variables.index
    names = block_names(data) if n_blocks is None else []
    for block, table in enumerate(others, start=1):
        tables.append(replace(table, variables=table.variables.reindex(rows)))
        which = f"{names[block]}: " if names else "Second table: "
        notes = notes + [which + note for note in table.notes]
        doubts = doubts + [which + doubt for doubt in table.doubts]
        answers |= {which + note: (block, it) for note, it in table.answers.items()}
    for block, table in enumerate(tables):
        # A logarithm of negative values should fail where it is chosen, not on another page.
        if data.steps_of(block) != STEPS:
            values = table.variables.dropna(how="all") if names else table.variables
            Preprocessor(**data.steps_of(block)).fit(values)
    made = first.lapsed, first.lines, everyone, whole, tuple(names)
    return Dataset(tuple(tables), data, digest, notes, doubts, answers, *made)


def _labelled(made: Scripted, data: Data) -> tuple[Scripted, Data]:
    label = None if data.label == IDS else data.label
    if label and label not in made.table.descriptions:
        return made.lacking("labelling by", [label]), data.replace(label="")
    return made if label in ("", made.table.label) else made.then(Table.label_by, label), data


def _with_variables(made: Scripted, data: Data) -> tuple[Scripted, Data]:
    table, chosen = made.table, {}
    for name, verb in (("variables", "keeping"), ("drop_variables", "leaving out")):
        terms = terms_of(getattr(data, name), table.variables.columns)
        absent = [term for term in terms if not matches(table.descriptions, term, table.label)]
        made = made.lacking(f"{verb} the variables", absent)
        chosen[name] = [term for term in terms if term not in absent]
    return _selected(made, chosen), data.replace(**chosen)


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
