"""The preprocessing that a visitor has chosen."""

from dataclasses import dataclass, field
from typing import Any

from poi_core import Preprocessor
from poi_core.preparing.in_words import briefly

OPTIONS = Preprocessor().get_params()
"""The arguments of a `Preprocessor`, with their defaults."""


@dataclass(frozen=True)
class Steps:
    max_missing: float = 1.0
    min_prevalence: float = 0.0
    min_count: float = 0.0
    drop_low_variance: float = 0.0
    normalize: str = "none"
    transformation: str = "none"
    impute: str = "mean"
    scale: str = "unit"
    #: All the arguments for CCA's second block; empty if it is prepared like the first.
    second_steps: dict[str, Any] = field(default_factory=dict)
    #: The annotation that marks QC samples and its label for them; empty for no such filter.
    qc_samples: list[str] = field(default_factory=list)
    max_qc_rsd: float = 0.3

    def steps(self) -> dict[str, Any]:
        """The choices that name nothing in the table, and so outlast another reading of it."""
        return self.options() | {"second_steps": self.second_steps}

    def options(self, block: int = 0) -> dict[str, Any]:
        if block and self.second_steps:
            return OPTIONS | self.second_steps
        return {name: getattr(self, name) for name in OPTIONS}

    def changing(self, block: int, options: dict[str, Any]) -> dict[str, Any]:
        """The settings that give one block these options."""
        return {"second_steps": self.options(block) | options} if block else options

    def preprocessor(self, block: int = 0) -> Preprocessor:
        return Preprocessor(**self.options(block))

    def preprocess(self, two_blocks: bool) -> Preprocessor | tuple[Preprocessor, Preprocessor]:
        """What an estimator is given: a pair only if there are two blocks and they differ."""
        if two_blocks and self.options(1) != self.options(0):
            return self.preprocessor(0), self.preprocessor(1)
        return self.preprocessor()

    def qc_filter(self) -> dict[str, Any]:
        """The arguments of `filter_by_qc` after the table; empty for no such filter."""
        if not self.qc_samples:
            return {}
        annotation, label = self.qc_samples
        return {"annotation": annotation, "label": label, "max_rsd": self.max_qc_rsd}

    def are_sound(self) -> bool:
        """For settings from a link or a file, whose fields have the right types."""
        return len(self.qc_samples) in (0, 2) and all(
            name in OPTIONS and type(value) is type(OPTIONS[name])
            for name, value in self.second_steps.items()
        )

    def summary(self, two_blocks: bool) -> list[str]:
        """A few words for each step that is not the default."""
        words = ["filtered by QC samples"] * bool(self.qc_samples) + briefly(self.preprocessor())
        if isinstance(pair := self.preprocess(two_blocks), tuple):
            words.append(f"second block: {', '.join(briefly(pair[1])) or 'standardised only'}")
        return words
