"""A recipe's files, and how each is read."""

import hashlib
import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from poi_core.errors import InputError
from poi_core.reading import read_file
from poi_core.recipe.plain import Frozen, to_plain
from poi_core.tables.read import read_table
from poi_core.wording import quoted

_RESERVED_ON_WINDOWS = re.compile(
    r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)"
)
_LONGEST_NAME = 120
"""With the folders around it, still within the 260 characters that Windows allows a path."""
_OPTIONS = {*inspect.signature(read_table).parameters, "by_position"} - {"source"}


@dataclass(frozen=True)
class File(Frozen):
    """Known by its name and digest. A saved recipe has no content until it is given the file."""

    name: str
    sha256: str = ""
    content: bytes | None = field(
        default=None, repr=False, compare=False, metadata={"saved": False}
    )
    #: The name to show, where the user gave one that cannot be that of a file.
    title: str = field(default="", repr=False, compare=False, metadata={"saved": False})

    def __post_init__(self) -> None:
        """The name comes from the user and goes into archives and scripts, on any system."""
        title = re.split(r"[/\\]", re.sub(r"[\x00-\x1f\x7f]", "", self.name))[-1]
        title = title[-_LONGEST_NAME:].strip(". ")
        name = re.sub(r'[<>:"|?*]', "_", title) or "data.csv"
        object.__setattr__(self, "name", f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name)
        object.__setattr__(self, "title", self.title or title or name)
        if self.content is not None:
            object.__setattr__(self, "sha256", hashlib.sha256(self.content).hexdigest())

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(name, content=content)

    @classmethod
    def at(cls, path: "str | PathLike[str] | File") -> "File":
        return path if isinstance(path, File) else cls.of(Path(path).name, read_file(Path(path)))

    def read(self) -> bytes:
        if self.content is None:
            raise InputError(f"The analysis also needs the file {quoted(self.name)}. Give it too.")
        return self.content

    def named_apart(self, others: Iterable["File"]) -> "File":
        """To Windows and macOS, names that differ only by case are one name."""
        taken, name = {each.name.casefold(): each for each in others}, self.name
        while (other := taken.get(name.casefold())) and other.sha256 != self.sha256:
            name = f"other {name}"
        return other or (self if name == self.name else self.replace(name=name, title=""))


@dataclass(frozen=True)
class Source(Frozen):
    """A file, and the arguments with which `read_table` or `Table.annotate` reads it."""

    file: File
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := self.options.keys() - _OPTIONS:
            raise InputError(f"{quoted(min(unknown))} is not an option of read_table")

    @property
    def arguments(self) -> dict[str, Any]:
        return to_plain(self.options)

    def having(self, **options: Any) -> "Source":
        """An option of None is detected again."""
        merged = {**self.options, **options}
        return Source(self.file, {name: it for name, it in merged.items() if it is not None})
