"""One finding about a study."""

from dataclasses import dataclass, field
from typing import Any

ROLES = {
    "batch": "a batch or other nuisance",
    "subject": "the subject",
    "biology": "part of what is studied",
    "outcome": "another outcome",
}
"""What a column can be said to be."""
INTENDED = ("biology", "outcome")
"""The roles whose link with the data is no fault, and must not be removed."""


@dataclass(frozen=True)
class Pitfall:
    """`str` gives the trouble and the advice. `check_study` lists the kinds and the remedies."""

    kind: str
    names: tuple[Any, ...]
    trouble: str
    advice: str
    remedy: dict[str, Any] = field(default_factory=dict)
    roles: tuple[str, ...] = ()
    """What the column in `names` may be, if only the user can tell; a key of `ROLES` each."""

    def __str__(self) -> str:
        return f"{self.trouble} {self.advice}"
