"""Carrying out a plan, and writing down the same calls as a script."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.preparing.health import Check, check_health, class_columns
from poi_core.preparing.quality import filter_by_qc
from poi_core.reading.workbook import sheet_names
from poi_core.tables.choosing import choose_columns, split_terms
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import quoted
from poi_ui.data.dataset import Dataset
from poi_ui.data.plan import IDS, File, Input, Plan, Settings, doubt_key
from poi_ui.data.readings import describe_readings
from poi_ui.data.samples import sample_plan
from poi_ui.data.script import Script
from poi_ui.data.steps import OPTIONS

_KEPT = 5
_SECOND = "Second table: "


@dataclass
class Shelf:
    """One visitor's latest results, so that a rerun reads and builds nothing again."""

    items: dict[str, Any] = field(default_factory=dict)

    def get(self, key: str, make: Callable[[], Any]) -> Any:
        # Tabs and visitors share a shelf, so another thread may take an item at any moment.
        if (item := self.items.pop(key, None)) is None:
            item = make()
        self.items[key] = item
        for stale in list(self.items)[:-_KEPT]:
            self.items.pop(stale, None)
        return item


@dataclass
class Builder:
    _tables: Shelf = field(default_factory=Shelf)
    _datasets: Shelf = field(default_factory=Shelf)
    _health: Shelf = field(default_factory=Shelf)
    _sheets: Shelf = field(default_factory=Shelf)

    def sheets(self, file: File) -> tuple[str, ...]:
        return self._sheets.get(file.digest, lambda: sheet_names(file.content))

    def health(self, dataset: Dataset) -> list[Check]:
        steps = dataset.preprocess
        first = steps[0] if isinstance(steps, tuple) else steps
        parts = dataset.variables, dataset.annotations, dataset.default_response, first
        return self._health.get(dataset.digest, lambda: check_health(*parts))

    def read(self, source: Input) -> Table:
        return self._tables.get(
            ascii(source), lambda: read_table(source.file.content, **source.options)
        )

    def annotated(self, plan: Plan) -> Table:
        """The whole table with its annotations and descriptions, before anything is left out."""
        table, joins = self.read(plan.table), _joins(plan)

        def joined() -> Table:
            return reduce(
                lambda it, more: it.annotate(more.file.content, **more.options), joins, table
            )

        return self._tables.get(ascii((plan.table, joins)), joined) if joins else table

    def dataset(self, plan: Plan, two_blocks: bool) -> Dataset:
        key = plan.digest + ("-paired" if two_blocks else "")
        return self._datasets.get(
            key + ascii(plan.settings.checked), lambda: self._build(plan, two_blocks, key)
        )

    def _build(self, plan: Plan, two_blocks: bool, digest: str) -> Dataset:
        script, settings, whole = Script(), plan.settings, self.annotated(plan)
        script.call("table", "read_table", plan.table.file, plan.table.options)
        for more in _joins(plan):
            script.call("table", "table.annotate", more.file, more.options)
        table, second = _narrowed(_labelled(whole, settings, script), settings, script), None
        answers = {note: ("table", them) for note, them in table.answers.items()}
        if two_blocks and plan.second:
            table, second = self._paired(table, plan.second, plan.pair_by_position, script)
            answers |= {_SECOND + note: ("second", them) for note, them in second.answers.items()}
        elif two_blocks:
            table, second = _split(table, settings.second_columns, script)
        else:
            script.lines.append("second_block = None")
        script.lines.append("variables, annotations = table.variables, table.annotations")
        for name, block in (("table", table), ("second", second)):
            if block and block.label:
                script.lines.append(f"{'second_' * (name == 'second')}labels = {name}.labels")
        _check(settings, table, second)
        return Dataset(
            name=plan.name,
            digest=digest,
            sample=plan.sample,
            variables=table.variables,
            annotations=table.annotations,
            second_block=second.variables if second else None,
            preprocess=settings.preprocess(second is not None),
            notes=table.notes,
            default_response=_response(plan, table.annotations),
            layout=None
            if settings.variables or settings.drop_variables or settings.qc_samples
            else plan.layout,
            code="\n".join(script.lines),
            files=script.files,
            doubts=[it for it in table.doubts if doubt_key(it) not in settings.checked],
            settings=_saved_settings(plan),
            answers=answers,
            all_annotations=whole.annotations,
            descriptions=table.descriptions,
            second_descriptions=second.descriptions if second else None,
            label=table.label,
            second_label=second.label if second else None,
        )

    def _paired(
        self, table: Table, source: Input, by_position: bool, script: Script
    ) -> tuple[Table, Table]:
        table, second = table.pair(self.read(source), by_position=by_position)
        script.call("second", "read_table", source.file, source.options)
        script.lines.append(f"table, second = table.pair(second, by_position={by_position})")
        script.lines.append("second_block = second.variables")
        notes = table.notes + [_SECOND + note for note in second.notes]
        doubts = table.doubts + [_SECOND + doubt for doubt in second.doubts]
        return replace(table, notes=notes, doubts=doubts), second


def _joins(plan: Plan) -> list[Input]:
    return [source for source in (plan.annotation_input(), plan.descriptions) if source]


def _saved_settings(plan: Plan) -> dict[str, Any]:
    readings = describe_readings(plan)
    if plan.sample and readings == describe_readings(sample_plan(plan.sample)):
        readings = {}
    return plan.settings.to_json() | ({"readings": readings} if readings else {})


def _labelled(table: Table, settings: Settings, script: Script) -> Table:
    label = None if settings.label == IDS else settings.label
    if label == table.label or (label is not None and label not in table.descriptions):
        return table
    script.lines.append(f"table = table.label_by({label!r})")
    return table.label_by(label)


def _narrowed(table: Table, settings: Settings, script: Script) -> Table:
    """The QC samples judge the chosen variables before any sample is left out."""
    columns = table.variables.columns
    chosen: dict[str, Any] = {
        "variables": split_terms(settings.variables, columns),
        "drop_variables": split_terms(settings.drop_variables, columns),
    }
    samples = settings.drop_samples
    if qc := settings.qc_filter():
        unfiltered, chosen = _selected(table, chosen, script), {}
        table = filter_by_qc(unfiltered, **qc)
        gone = unfiltered.variables.index.difference(table.variables.index)
        samples = [sample for sample in samples if sample not in gone]
        script.lines[0] = "from poi_core import filter_by_qc, read_table"
        arguments = ", ".join(f"{name}={value!r}" for name, value in qc.items())
        script.lines.append(f"table = filter_by_qc(table, {arguments})")
    classes = {
        name: labels
        for name, labels in settings.drop_classes.items()
        if labels and name in table.annotations
    }
    return _selected(table, chosen | {"drop_samples": samples, "drop_classes": classes}, script)


def _selected(table: Table, choices: dict[str, Any], script: Script) -> Table:
    if not (made := {name: chosen for name, chosen in choices.items() if chosen}):
        return table
    script.call("table", "table.select", None, made)
    return table.select(**made)


def _split(table: Table, text: str, script: Script) -> tuple[Table, Table]:
    """Two blocks from the columns of one table; numeric annotations may be named too."""
    columns, measured = table.variables.columns, table.annotations.select_dtypes("number").columns
    terms = split_terms(text, columns.append(measured))
    if terms and all(term in measured for term in terms):
        script.lines.append(f"second_block = table.annotations[{terms!r}]")
        return table, Table(table.annotations[terms], table.annotations)
    if len(columns) < 2:
        raise InputError("One variable cannot make two blocks. Upload a second table.")
    doubts = []
    if not terms:
        middle = columns[len(columns) // 2]
        terms = [f"{middle}.."] if ".." not in middle + "." else list(columns[len(columns) // 2 :])
        doubts.append(
            f"No second block is chosen yet, so the columns from {quoted(middle)} on stand in "
            "for it. Upload a second table, or name its columns."
        )
    chosen = choose_columns(table.descriptions, terms, table.label)
    if chosen.all():
        raise InputError("The second block takes every variable. Leave some for the first.")
    script.lines.append(f"second = table.select({terms!r})")
    script.lines.append("second_block = second.variables")
    script.lines.append(f"table = table.select(drop_variables={terms!r})")
    table = replace(table, notes=doubts + table.notes, doubts=doubts + table.doubts)
    first, second = (
        replace(table, variables=table.variables.loc[:, it]) for it in (~chosen, chosen)
    )
    return first, second


def _check(settings: Settings, *blocks: Table | None) -> None:
    """A logarithm of negative values should fail where it is chosen, not on another page."""
    for index, block in enumerate(blocks):
        if block and settings.options(index) != OPTIONS:
            settings.preprocessor(index).fit(block.variables)


def _response(plan: Plan, annotations: pd.DataFrame) -> str | None:
    if plan.response in annotations.columns:
        return plan.response
    return next(iter([*class_columns(annotations), *annotations.select_dtypes("number")]), None)
