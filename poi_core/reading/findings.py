"""What the reader has to say about a file."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """`notes` say what was assumed; `doubts` are what the user should check."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, sentence: str, *, sure: bool) -> None:
        (self.notes if sure else self.doubts).append(sentence)
