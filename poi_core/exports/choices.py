"""What the user chose about the data, in sentences."""

from collections.abc import Iterator

from poi_core.preparing.kinds import SCALES
from poi_core.recipe.data import Data, Edit
from poi_core.running.result import Result
from poi_core.wording import counted, listed, quoted

_MOST_NAMED = 50
"""A longer list belongs in the saved analysis, not in a paragraph."""


def choices_in_words(result: Result) -> list[str]:
    """Only those that applied to these data."""
    data = result.dataset.data
    return [*(_sentences(data) if data else ()), *result.inputs.notes]


def _sentences(data: Data) -> Iterator[str]:
    if codes := data.tables[0].options.get("missing"):
        yield f"Cells with {' or '.join(f'{code:.15g}' for code in codes)} were read as missing."
    for block, scale in enumerate(data.measured_as):
        if scale != "auto":
            of = f" of block {block + 1}" if len(data.measured_as) > 1 else ""
            yield f"The analyst stated that the values{of} are {SCALES[scale]}."
    for edit in data.edits:
        yield from _edited(edit)
    if data.variables:
        yield f"Only variables that match {listed(data.variables, _MOST_NAMED)} were used."
    if data.drop_variables:
        yield f"Variables that match {listed(data.drop_variables, _MOST_NAMED)} were left out."
    if data.qc_samples:
        yield (
            f"Variables with a relative standard deviation above {data.max_qc_rsd:.0%} in the "
            f"quality-control (QC) samples, whose {' is '.join(map(quoted, data.qc_samples))}, "
            "or measured in under half of them, were left out"
            f"{'' if data.keep_qc else ', and then so were those samples'}."
        )
    for column, classes in data.drop_classes.items():
        yield f"Samples with {listed(classes, len(classes))} in {quoted(column)} were left out."
    if ids := data.drop_samples:
        yield f"The analyst left out {counted(len(ids), 'sample')}: {listed(ids, _MOST_NAMED)}."


def _edited(edit: Edit) -> Iterator[str]:
    if edit.name_parts:
        yield f"The column {quoted(edit.name)} was taken from the samples' names."
    if edit.values:
        yield f"The analyst entered {quoted(edit.name)} for {counted(len(edit.values), 'sample')}."
    for new in dict.fromkeys(edit.rename.values()):
        old = [name for name, it in edit.rename.items() if it == new]
        verb = "was" if len(old) == 1 else "were"
        yield f"In {quoted(edit.name)}, {listed(old, _MOST_NAMED)} {verb} counted as {quoted(new)}."
