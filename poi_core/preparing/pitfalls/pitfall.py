"""One finding about a study."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Pitfall:
    """`str` gives the trouble and the advice. `check_study` lists the kinds and the remedies."""

    kind: str
    names: tuple[Any, ...]
    trouble: str
    advice: str
    remedy: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.trouble} {self.advice}"
