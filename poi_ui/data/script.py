"""The statements that rebuild a data set, and the files that they read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from poi_ui.data.plan import File


@dataclass
class Script:
    lines: list[str] = field(default_factory=lambda: ["from poi_core import read_table", ""])
    files: dict[str, bytes] = field(default_factory=dict)

    def call(
        self, target: str, function: str, file: File | None, options: Mapping[str, Any]
    ) -> None:
        arguments = [repr(self._name(file))] if file else []
        arguments += [f"{name}={value!r}" for name, value in options.items()]
        self.lines.append(f"{target} = {function}({', '.join(arguments)})")

    def _name(self, file: File) -> str:
        """To Windows and macOS, names that differ only by case are one name."""
        name, taken = file.name, {it.casefold(): it for it in self.files}
        while name.casefold() in taken and self.files[taken[name.casefold()]] != file.content:
            name = f"other {name}"
        name = taken.get(name.casefold(), name)
        self.files[name] = file.content
        return name
