"""The preprocessing that a visitor has chosen."""

from dataclasses import dataclass, fields
from typing import Any

from poi_core import Preprocessor


@dataclass(frozen=True)
class Steps:
    impute: str = "mean"
    normalize: str = "none"
    transformation: str = "none"
    scale: str = "unit"

    def steps(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Steps)}

    def preprocessor(self) -> Preprocessor:
        return Preprocessor(**self.steps())
