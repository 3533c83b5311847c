"""Carrying out a plan, and writing down the same calls as a script."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.preparing.health import Check, check_health, class_columns
from poi_core.reading.workbook import sheet_names
from poi_core.tables.choosing import choose_columns, split_terms
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import quoted
from poi_ui.data.dataset import Dataset
from poi_ui.data.plan import File, Input, Plan, Settings
from poi_ui.data.readings import describe_readings
from poi_ui.data.samples import sample_plan

_KEPT = 4


@dataclass
class Shelf:
    """One visitor's latest results, so that a rerun reads and builds nothing again."""

    items: dict[str, Any] = field(default_factory=dict)

    def get(self, key: str, make: Callable[[], Any]) -> Any:
        item = self.items.pop(key) if key in self.items else make()
        self.items[key] = item
        for stale in list(self.items)[:-_KEPT]:
            del self.items[stale]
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
        return self._health.get(
            dataset.digest, lambda: check_health(dataset.variables, dataset.annotations)
        )

    def read(self, source: Input) -> Table:
        return self._tables.get(
            ascii(source), lambda: read_table(source.file.content, **source.options)
        )

    def annotated(self, plan: Plan) -> Table:
        """The whole table with its annotations, before anything is left out."""
        table, labels = self.read(plan.table), plan.annotation_input()
        if labels is None:
            return table
        return self._tables.get(
            ascii((plan.table, labels)),
            lambda: table.annotate(labels.file.content, **labels.options),
        )

    def dataset(self, plan: Plan, two_blocks: bool) -> Dataset:
        key = plan.digest + ("-paired" if two_blocks else "")
        return self._datasets.get(key, lambda: self._build(plan, two_blocks, key))

    def _build(self, plan: Plan, two_blocks: bool, digest: str) -> Dataset:
        script = _Script()
        table, second = self.annotated(plan), None
        script.call("table", "read_table", plan.table.file, plan.table.options)
        if labels := plan.annotation_input():
            script.call("table", "table.annotate", labels.file, labels.options)
        if selection := _selection(plan.settings, table):
            table = table.select(**selection)
            script.call("table", "table.select", None, selection)
        if two_blocks and plan.second:
            table, second = self._paired(table, plan.second, plan.pair_by_position, script)
        elif two_blocks:
            table, second = _split(table, plan.settings.second_columns, script)
        else:
            script.lines.append("second_block = None")
        script.lines.append("variables, annotations = table.variables, table.annotations")
        _check(plan.settings, table.variables, second)
        whole = not (plan.settings.variables or plan.settings.drop_variables)
        return Dataset(
            name=plan.name,
            digest=digest,
            sample=plan.sample,
            variables=table.variables,
            annotations=table.annotations,
            second_block=second,
            preprocess=plan.settings.preprocessor(),
            notes=table.notes,
            default_response=_response(plan, table.annotations),
            layout=plan.layout if whole else None,
            code="\n".join(script.lines),
            files=script.files,
            doubts=table.doubts,
            settings=_saved_settings(plan),
        )

    def _paired(
        self, table: Table, source: Input, by_position: bool, script: "_Script"
    ) -> tuple[Table, pd.DataFrame]:
        table, second = table.pair(self.read(source), by_position=by_position)
        script.call("second", "read_table", source.file, source.options)
        script.lines.append(f"table, second = table.pair(second, by_position={by_position})")
        script.lines.append("second_block = second.variables")
        notes = table.notes + [f"Second table: {note}" for note in second.notes]
        doubts = table.doubts + [f"Second table: {doubt}" for doubt in second.doubts]
        return replace(table, notes=notes, doubts=doubts), second.variables


@dataclass
class _Script:
    lines: list[str] = field(default_factory=lambda: ["from poi_core import read_table", ""])
    files: dict[str, bytes] = field(default_factory=dict)

    def call(
        self, target: str, function: str, file: File | None, options: Mapping[str, Any]
    ) -> None:
        arguments = [repr(self._name(file))] if file else []
        arguments += [f"{name}={value!r}" for name, value in options.items()]
        self.lines.append(f"{target} = {function}({', '.join(arguments)})")

    def _name(self, file: File) -> str:
        name = file.name
        while self.files.setdefault(name, file.content) != file.content:
            name = f"other {name}"
        return name


def _saved_settings(plan: Plan) -> dict[str, Any]:
    readings = describe_readings(plan)
    if plan.sample and readings == describe_readings(sample_plan(plan.sample)):
        readings = {}
    return plan.settings.to_json() | ({"readings": readings} if readings else {})


def _selection(settings: Settings, table: Table) -> dict[str, Any]:
    columns = table.variables.columns
    selection = {
        "variables": split_terms(settings.variables, columns),
        "drop_variables": split_terms(settings.drop_variables, columns),
        "drop_samples": settings.drop_samples,
        "drop_classes": {
            name: labels
            for name, labels in settings.drop_classes.items()
            if labels and name in table.annotations
        },
    }
    return {name: chosen for name, chosen in selection.items() if chosen}


def _split(table: Table, text: str, script: _Script) -> tuple[Table, pd.DataFrame]:
    """Two blocks from the columns of one table; numeric annotations may be named too."""
    columns, measured = table.variables.columns, table.annotations.select_dtypes("number").columns
    terms = split_terms(text, columns.append(measured))
    if terms and all(term in measured for term in terms):
        script.lines.append(f"second_block = table.annotations[{terms!r}]")
        return table, table.annotations[terms]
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
    chosen = choose_columns(columns, terms)
    if chosen.all():
        raise InputError("The second block takes every variable. Leave some for the first.")
    script.lines.append(f"second_block = table.select({terms!r}).variables")
    script.lines.append(f"table = table.select(drop_variables={terms!r})")
    first = replace(table, notes=doubts + table.notes, doubts=doubts + table.doubts)
    return replace(first, variables=table.variables.loc[:, ~chosen]), table.variables.loc[:, chosen]


def _check(settings: Settings, *blocks: pd.DataFrame | None) -> None:
    """A logarithm of negative values should fail where it is chosen, not on another page."""
    preprocessor = settings.preprocessor()
    if preprocessor.get_params() != Settings().preprocessor().get_params():
        for block in blocks:
            if block is not None:
                preprocessor.fit(block)


def _response(plan: Plan, annotations: pd.DataFrame) -> str | None:
    if plan.response in annotations.columns:
        return plan.response
    return next(iter([*class_columns(annotations), *annotations.select_dtypes("number")]), None)
