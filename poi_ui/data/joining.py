"""Plans for a new file. Matching IDs show which way round a table is, so the join is tried."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from poi_core.errors import InputError
from poi_core.preparing.health import class_columns
from poi_core.reading.orientation import is_about_orientation
from poi_core.reading.sources import load
from poi_core.tables.annotation_file import describes_variables
from poi_core.tables.matching import BY_POSITION
from poi_ui.data.build import Builder
from poi_ui.data.plan import Input, Plan

_MOST_SHEETS = 5
_MOST_LABELS = 50


def plan_for(source: Input, builder: Builder) -> Plan:
    """A workbook without classes takes them from another of its sheets, if the IDs match."""
    plan = Plan(source.file.name, source)
    table = builder.read(plan.table)
    if class_columns(table.annotations):
        return plan
    others = [sheet for sheet in table.reading.sheets if sheet != table.reading.sheet]
    for sheet in others[:_MOST_SHEETS]:
        with suppress(InputError):
            if describes_variables(load(source.file.content), sheet):
                continue
            joined = with_annotations(plan, Input(source.file, {"sheet": sheet}), builder)
            labels = builder.annotated(joined)
            by_id = not any(BY_POSITION in doubt for doubt in labels.doubts)
            few = labels.annotations.shape[1] <= _MOST_LABELS
            if by_id and few and class_columns(labels.annotations):
                return joined
    return plan


def with_annotations(plan: Plan, source: Input, builder: Builder) -> Plan:
    joined = replace(plan, annotations=source)
    plans = (replace(joined, table=table) for table in _both_ways(plan.table, builder))
    return _first_that_joins(plans, builder, two_blocks=False)


def with_second(plan: Plan, source: Input, builder: Builder) -> Plan:
    plans = (
        replace(plan, table=table, second=second)
        for table in _both_ways(plan.table, builder)
        for second in _both_ways(source, builder)
    )
    return _first_that_joins(plans, builder, two_blocks=True)


def _both_ways(source: Input, builder: Builder) -> Iterator[Input]:
    yield source
    table = builder.read(source)
    if any(map(is_about_orientation, table.doubts)):
        yield source.having(transpose=not table.reading.transpose)


def _first_that_joins(plans: Iterator[Plan], builder: Builder, two_blocks: bool) -> Plan:
    errors = []
    for plan in plans:
        try:
            builder.dataset(plan, two_blocks)
        except InputError as error:
            errors.append(error)
        else:
            return plan
    raise errors[0]
