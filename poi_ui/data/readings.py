"""How a visitor's files were read, in a form that a saved analysis can carry."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from poi_core.errors import InputError
from poi_ui.data.plan import Input, Plan

_PARTS = ("table", "annotations", "second", "descriptions")
_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(("transpose", "header"), bool),
    **dict.fromkeys(("separator", "decimal", "encoding"), str),
    "sheet": str | int,
    "skip_rows": int,
    "roles": dict,
    "missing": list,
    "block": str | list,
    "long": bool | list,
}


def describe_readings(plan: Plan) -> dict[str, Any]:
    """For each file that was read with an override, its digest and the overrides."""
    return {
        part: {"sha256": source.file.digest, "options": dict(source.options)}
        for part, source in _inputs(plan).items()
        if source.options
    }


def with_readings(plan: Plan, readings: object) -> Plan:
    """Overrides name cells and columns, so they go only to the very file they were made for."""
    if not isinstance(readings, Mapping) or not all(map(_is_sound, readings.items())):
        raise InputError("The reading options are damaged. Choose them again on the Data page.")
    files = {source.file.digest: source.file for source in _inputs(plan).values()}
    for part, saved in readings.items():
        if file := files.get(saved["sha256"]):
            changed: dict[str, Any] = {part: Input(file, saved["options"])}
            plan = replace(plan, **changed)
    return plan


def _inputs(plan: Plan) -> dict[str, Input]:
    return {part: source for part in _PARTS if (source := getattr(plan, part))}


def _is_sound(entry: tuple[str, Any]) -> bool:
    part, saved = entry
    if part not in _PARTS or not isinstance(saved, Mapping):
        return False
    options = saved.get("options")
    return (
        isinstance(saved.get("sha256"), str)
        and isinstance(options, Mapping)
        and (part in ("table", "second") or set(options) <= {"sheet"})
        and all(isinstance(value, _OPTIONS.get(name, ())) for name, value in options.items())
        and all(isinstance(role, str) for role in options.get("roles", {}).values())
        and all(isinstance(code, int | float) for code in options.get("missing", []))
    )
