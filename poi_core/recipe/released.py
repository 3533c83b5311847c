"""Recipes from the settings that earlier releases wrote into files, links and the browser."""

from collections.abc import Mapping
from typing import Any

from poi_core.errors import InputError
from poi_core.recipe.data import STEPS, Data
from poi_core.recipe.files import File, Source
from poi_core.recipe.link import from_link
from poi_core.recipe.plain import from_plain, to_plain
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.samples import SAMPLES, sample_data

_PARTS = ("table", "annotations", "descriptions", "second")
"""What a file could be, in the order in which their names were listed."""
_TABLES = ("table", "second")


def recipe_of_settings(kind: str, settings: Mapping[str, Any]) -> Recipe | None:
    """From what a page put into a version 1 or 2 file. None for any other settings."""
    page, choices = settings.get("page"), settings.get("data")
    if not (isinstance(page, dict) and page and isinstance(choices, dict)):
        return None
    try:
        if settings.get("sample") in SAMPLES:
            data = with_choices(sample_data(settings["sample"]), choices)
        else:
            files = _files(kind, settings.get("files") or [settings["data_name"]], choices)
            data = _data_of_parts(str(settings.get("data_name", "")), files, choices)
        return from_link(Recipe(kind, data), page)[0]
    except (InputError, AttributeError, LookupError, TypeError):
        return None


def recipes_of_note(note: Mapping[str, Any], any_kind: str) -> list[Recipe]:
    """From what a browser has kept of a file for the second release."""
    try:
        files = {part: File(name, note["digests"][part]) for part, name in note["names"].items()}
        data, switches = (
            _data_of_parts(note["names"]["table"], files, note["data"]),
            note["switches"],
        )
        if switches.get("annotate_by_position") and "annotations" in files:
            data = data.reading(0, "sheets", by_position=True)
        data = data.replace(pair_by_position=bool(switches.get("pair_by_position")))
        pages = note["pages"] or {any_kind: {}}
        return [from_link(Recipe(kind, data), link)[0] for kind, link in pages.items()]
    except (AttributeError, LookupError) as error:
        raise InputError("These settings are damaged.") from error


def _data_of_parts(name: str, files: Mapping[str, File], choices: Mapping[str, Any]) -> Data:
    """`files` are by their part. A reading may give one of them a further part, as a sheet."""
    files = dict(files)
    by_digest = {file.sha256: file for file in files.values()}
    for part, reading in choices.get("readings", {}).items():
        files.setdefault(part, by_digest.get(reading["sha256"], files["table"]))
    readings = {part: it["options"] for part, it in choices.get("readings", {}).items()}
    sources = {
        part: Source(files[part], readings.get(part, {})) for part in _PARTS if part in files
    }
    tables = tuple(source for part, source in sources.items() if part in _TABLES)
    sheets = tuple(source for part, source in sources.items() if part not in _TABLES)
    return with_choices(Data(name, tables, sheets), {**choices, "readings": {}})


def with_choices(data: Data, choices: Any) -> Data:
    """The same files, with these choices and no others, as `choices_of` or a release wrote them."""
    try:
        values = _current(data, dict(choices))
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError("These settings are damaged. Choose them again.") from error
    blank = Data(data.name, data.tables, data.sheets, data.sample)
    if unknown := values.keys() - (vars(blank).keys() - {"name", "sample", "sheets"}):
        raise InputError(f"These settings are damaged: {min(unknown)[:60]!r} is none of ours.")
    made = from_plain(Data, to_plain(blank) | values)
    tables = [it.replace(file=own.file) for it, own in zip(made.tables, data.tables, strict=True)]
    return made.replace(tables=tables, sheets=data.sheets)


def choices_of(data: Data, original: Data) -> dict[str, Any]:
    """As JSON values, all but its files. Readings are stated if they differ from the original's."""
    values = to_plain(data)
    for name in ("name", "tables", "sheets", "sample"):
        values.pop(name, None)
    if data.tables != original.tables:
        values["options"] = [table.arguments for table in data.tables]
    return values


def _current(data: Data, values: dict[str, Any]) -> dict[str, Any]:
    if "tables" in values:
        raise ValueError("a link brings no file")
    steps = {name: values.pop(name) for name in STEPS if name in values}
    if second := values.pop("second_steps", None):
        values["steps"] = [steps, second]
    elif steps:
        values["steps"] = [steps]
    for each in values.get("steps", ()):
        if any(isinstance(it, str) != isinstance(STEPS[name], str) for name, it in each.items()):
            raise TypeError("a step has a value of the wrong kind")
    values["qc_samples"] = values.get("qc_samples") or None
    options = values.pop("options", [table.arguments for table in data.tables])
    for part, reading in values.pop("readings", {}).items():
        if part in _TABLES:
            options[_TABLES.index(part)] = reading["options"]
    files = (to_plain(table.file) for table in data.tables)
    values["tables"] = [{"file": f, "options": o} for f, o in zip(files, options, strict=True)]
    return values


def _files(kind: str, names: list[str], choices: Mapping[str, Any]) -> dict[str, File]:
    """The names were listed without their parts, and each file once."""
    readings, (first, *others) = choices.get("readings", {}), names
    digests = {part: reading["sha256"] for part, reading in readings.items()}
    parts = [it for it in _PARTS[1:] if it not in digests or digests[it] != digests.get("table")]
    if "table" not in digests:  # then a reading for which no name is left is of its other sheets
        parts = [it for it in parts if it not in digests or len(others) >= len(digests)]
    files = {"table": File(first, digests.get("table", ""))}
    if kind == "CCA" and others and "second" in parts and not choices.get("second_columns"):
        files["second"] = File(others.pop(), digests.get("second", ""))
    sheets = (part for part in parts if part != "second")
    return files | {p: File(n, digests.get(p, "")) for p, n in zip(sheets, others, strict=False)}
