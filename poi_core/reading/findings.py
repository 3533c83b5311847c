"""What the reader has to say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Answer:
    """One way to settle a doubt. With neither `options` nor `select`, it changes nothing."""

    text: str
    #: Arguments of `read_table`. Its `missing` and `roles` add to those already given.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: The variables to keep, as `Table.select` takes them.
    select: str = ""


@dataclass
class Findings:
    """`notes` say what was assumed; `doubts` are what the user should check."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    #: For a note or a doubt, the answers to choose from.
    answers: dict[str, tuple[Answer, ...]] = field(default_factory=dict)

    def add(self, sentence: str, *answers: Answer, sure: bool) -> None:
        (self.notes if sure else self.doubts).append(sentence)
        if answers:
            self.answers[sentence] = answers
