"""Plans for a new file, and for a file that is joined to the data."""

from contextlib import suppress
from dataclasses import replace

from poi_core.errors import InputError
from poi_core.preparing.health import class_columns
from poi_core.tables.matching import BY_POSITION
from poi_core.tables.table import Table
from poi_ui.data.build import Builder
from poi_ui.data.plan import Input, Plan

_MOST_SHEETS = 5
_MOST_LABELS = 50


def plan_for(source: Input, builder: Builder) -> Plan:
    """A workbook takes the classes and descriptions that it lacks from its other sheets."""
    plan = Plan(source.file.title or source.file.name, source)
    reading = builder.read(plan.table).reading
    for sheet in [it for it in reading.sheets if it != reading.sheet][:_MOST_SHEETS]:
        table = builder.annotated(plan)
        if class_columns(table.annotations) and not table.descriptions.empty:
            break
        with suppress(InputError):
            joined = with_annotations(plan, Input(source.file, {"sheet": sheet}), builder)
            describes = joined.descriptions != plan.descriptions
            if _is_gain(table, builder.annotated(joined), describes):
                plan = joined
    return plan


def _is_gain(before: Table, after: Table, describes: bool) -> bool:
    if describes:
        added = after.descriptions
        is_other_measurement = added.columns.isin(after.variables.index).mean() > 0.5
        return before.descriptions.empty and not added.empty and not is_other_measurement
    by_id = not any(BY_POSITION in doubt for doubt in after.doubts)
    few = after.annotations.shape[1] <= _MOST_LABELS
    classes = [bool(class_columns(table.annotations)) for table in (before, after)]
    return by_id and few and classes == [False, True]


def with_annotations(plan: Plan, source: Input, builder: Builder) -> Plan:
    """Its IDs show whether the file is about the samples or about the variables."""
    alone = builder.annotated(replace(plan, annotations=source, descriptions=None))
    plan = replace(plan, table=_turned_like(plan.table, alone, builder))
    if alone.descriptions.shape[1] > builder.read(plan.table).descriptions.shape[1]:
        return replace(plan, descriptions=source)
    return replace(plan, annotations=source)


def with_second(plan: Plan, source: Input, builder: Builder) -> Plan:
    table, other = builder.annotated(plan), builder.read(source)
    first, second = table.pair(other, by_position=plan.pair_by_position)
    return replace(
        plan,
        table=_turned_like(plan.table, first, builder),
        second=_turned_like(source, second, builder),
    )


def _turned_like(source: Input, joined: Table, builder: Builder) -> Input:
    """Where a join turned a table round, the plan says so, for every page to read it that way."""
    turned = joined.reading.transpose != builder.read(source).reading.transpose
    return source.having(transpose=joined.reading.transpose) if turned else source
