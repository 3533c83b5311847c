"""Everything that decides a data set: its files, how to read them, and what to keep."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from poi_core.errors import InputError
from poi_ui.data.steps import Steps

#: The label that stands for the variables' IDs; an empty one is picked for the visitor.
IDS = "(IDs)"
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)")


@dataclass(frozen=True, repr=False)
class File:
    name: str
    content: bytes
    #: The name to show, where the visitor gave one that cannot be that of a file.
    title: str = ""

    @classmethod
    def named_safely(cls, name: str, content: bytes) -> "File":
        """The name comes from the visitor, and goes into archives and scripts.

        So it must be one that Windows allows.
        """
        title = re.sub(r"[\x00-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1])[-120:].strip(". ")
        base = re.sub(r'[<>:"|?*]', "_", title) or "data.csv"
        return cls(f"_{base}" if _RESERVED.match(base) else base, content, title)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def __repr__(self) -> str:
        return f"File({self.name!r}, {self.digest})"


@dataclass(frozen=True)
class Input:
    """A file, and the keyword arguments to read or join it with."""

    file: File
    options: Mapping[str, Any] = field(default_factory=dict)

    def having(self, **options: Any) -> "Input":
        merged = {**self.options, **options}
        return Input(self.file, {name: it for name, it in merged.items() if it is not None})


@dataclass(frozen=True)
class Settings(Steps):
    """The choices that make sense without the files, and so can travel in a link."""

    variables: str = ""
    drop_variables: str = ""
    drop_samples: list[str] = field(default_factory=list)
    drop_classes: dict[str, list[str]] = field(default_factory=dict)
    second_columns: str = ""
    label: str = ""
    #: The `doubt_key` of each doubt that was put aside. That changes no data, and so no digest.
    checked: list[str] = field(default_factory=list, repr=False)

    @classmethod
    def from_json(cls, values: object) -> "Settings":
        defaults = asdict(cls())
        is_sound = isinstance(values, Mapping) and all(
            name in defaults
            and type(value) is type(defaults[name])
            and (name == "second_steps" or _holds_text(value))
            for name, value in values.items()
        )
        if is_sound and isinstance(values, Mapping) and (settings := cls(**values)).are_sound():
            return settings
        raise InputError("The data settings are damaged. Choose them again on the Data page.")

    def to_json(self) -> dict[str, Any]:
        defaults = asdict(Settings())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}


@dataclass(frozen=True)
class Plan:
    name: str
    table: Input
    annotations: Input | None = None
    second: Input | None = None
    annotate_by_position: bool = False
    pair_by_position: bool = False
    settings: Settings = field(default_factory=Settings)
    sample: str | None = None
    response: str | None = None
    layout: str | None = None
    descriptions: Input | None = None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(ascii(self).encode()).hexdigest()

    def annotation_input(self) -> Input | None:
        by_position = self.annotate_by_position or None
        return self.annotations and self.annotations.having(by_position=by_position)

    def setting(self, **settings: Any) -> "Plan":
        return replace(self, settings=replace(self.settings, **settings))

    def reading(self, **options: Any) -> "Plan":
        """Another reading has other names, so the choices made by name start afresh."""
        kept = Settings(**self.settings.steps())
        stale = ["roles", "block", *["long"] * (not options.keys() <= {"transpose"})]
        table = self.table.having(**dict.fromkeys(stale) | options)
        return replace(self, table=table, settings=kept)


def doubt_key(doubt: str) -> str:
    return hashlib.sha256(doubt.encode(errors="replace")).hexdigest()[:12]


def _holds_text(value: object) -> bool:
    if isinstance(value, dict):
        return all(isinstance(item, list) and _holds_text(item) for item in value.values())
    return not isinstance(value, list) or all(isinstance(item, str) for item in value)
