"""Calls on a table that are made and written down at once, so that a script cannot differ."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from poi_core.errors import InputError
from poi_core.recipe.data import Data
from poi_core.recipe.files import File, Source
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import listed, quoted

T = TypeVar("T")
Keep = Callable[[Hashable, Callable[[], Any]], Any]
"""Returns what it has under the key, or else makes and keeps that."""


def keep_nothing(key: Hashable, make: Callable[[], T]) -> T:
    return make()


@dataclass(frozen=True)
class Scripted:
    """A table, the script's name for it, and the statements that make it."""

    name: str
    table: Table
    lines: tuple[str, ...] = ()
    #: A phrase for each choice that named something which the table lacks.
    lapsed: tuple[str, ...] = ()

    def then(self, function: Callable[..., Table], *arguments: Any, **options: Any) -> "Scripted":
        """`function` is a method of `Table`, or a public function that takes a table first."""
        written = _written(arguments, options)
        if getattr(Table, function.__name__, None) is function:
            lines = [f"{self.name} = {self.name}.{function.__name__}({', '.join(written)})"]
        else:
            call = f"{self.name} = {function.__name__}({', '.join([self.name, *written])})"
            lines = [f"from poi_core import {function.__name__}", call]
        given = (each.read() if isinstance(each, File) else each for each in arguments)
        table = function(self.table, *given, **options)
        return replace(self, table=table, lines=(*self.lines, *lines))

    def lacking(self, what: str, names: list[Any]) -> "Scripted":
        return replace(self, lapsed=(*self.lapsed, f"{what} {listed(names)}")) if names else self


def read(source: Source, name: str = "table", keep: Keep = keep_nothing) -> Scripted:
    table, options, lapsed = keep(("read", source), lambda: _read_as_far_as_named(source))
    call = f"{name} = read_table({', '.join(_written([source.file], options))})"
    return Scripted(name, table, ("from poi_core import read_table", call), lapsed)


def annotated(data: Data, keep: Keep = keep_nothing) -> Scripted:
    """The first table with its sheets, before anything is edited or left out."""
    made = read(data.tables[0], keep=keep)
    key = "annotated", data.tables[0], data.sheets
    return keep(key, lambda: with_sheets(made, data)) if data.sheets else made


def with_sheets(made: Scripted, data: Data) -> Scripted:
    for sheet in data.sheets:
        sheet.file.read()
        try:
            made = made.then(Table.annotate, sheet.file, **sheet.arguments)
        except InputError as error:
            if len(data.sheets) == 1:
                raise
            raise InputError(f"In {quoted(sheet.file.name)}: {error}") from error
    return made


def _read_as_far_as_named(source: Source) -> tuple[Table, dict[str, Any], tuple[str, ...]]:
    """Options that name columns lapse if this reading has none of that name."""
    content, options = source.file.read(), source.arguments
    try:
        return read_table(content, **options), options, ()
    except InputError:
        named = [name for name in ("block", "long", "roles") if not _is_switch(options.get(name))]
        if not named:
            raise
        usable = {name: value for name, value in options.items() if name not in named}
        reading, lapsed = read_table(content, **usable).reading, []
        known = {*reading.columns, *reading.blocks}
        for name in (each for each in named if each != "roles"):
            if absent := [each for each in _flat(options[name]) if each not in known]:
                lapsed.append(f"taking the measurements from {listed(absent)}")
            else:
                usable[name] = options[name]
                reading = read_table(content, **usable).reading
        roles, known = options.get("roles", {}), {*reading.roles, *reading.line_roles}
        if absent := [name for name in roles if name not in known]:
            lapsed.append(f"the role of {listed(absent)}")
        if not lapsed:
            raise
    if kept := {name: role for name, role in roles.items() if name in known}:
        usable["roles"] = kept
    return read_table(content, **usable), usable, tuple(lapsed)


def _is_switch(value: object) -> bool:
    return isinstance(value, bool | None)


def _flat(names: Any) -> list[Any]:
    return [it for each in names for it in _flat(each)] if isinstance(names, list) else [names]


def _written(arguments: Any, options: dict[str, Any]) -> list[str]:
    given = [repr(each.name if isinstance(each, File) else each) for each in arguments]
    return given + [f"{name}={value!r}" for name, value in options.items()]
