"""All that a download needs, gathered now: it is built later, away from the session."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from poi_core import Analysis
from poi_core.results.methods_text import CITATION, methods_paragraph
from poi_core.results.script import write_script
from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_ui.analysis.context import Context
from poi_ui.common.cache import RESULTS
from poi_ui.results.state import Results

_UNUSED = "second_block = None"


@dataclass(frozen=True)
class Export:
    context: Context
    analysis: Analysis
    assessment: Assessment | None
    permutations: PermutationTest | None
    frequency: pd.Series | None
    citation: str = CITATION

    @classmethod
    def of(cls, results: Results) -> Export:
        context = results.context
        frequency = RESULTS.get((context.fit_key, "frequency"))
        return cls(context, results.analysis, results.assessment, results.permutations, frequency)

    @property
    def script(self) -> str:
        lines = f"{self.context.dataset.code}\n{self.context.inputs.code}".splitlines()
        used = (line for line in lines if not line.startswith(_UNUSED))
        return write_script(self.analysis, "\n".join(used))

    @property
    def methods(self) -> str:
        context, curve = self.context, self.context.curve
        rules = {curve.one_se: "1se", curve.best: "best"} if curve else {}
        return methods_paragraph(
            self.analysis,
            len(context.X),
            rule=None if context.stop is None else rules.get(context.stop),
            group_name=None if context.groups is None else str(context.groups.name),
            was_auto=context.estimator.method == "auto",
            assessment=self.assessment,
            permutations=self.permutations,
        )

    @property
    def curve_table(self) -> pd.DataFrame | None:
        """`chosen` marks the slider's stop."""
        curve = self.context.curve
        if curve is None:
            return None
        rows = curve.table.index
        marks = {"best": curve.best, "one_se": curve.one_se, "chosen": self.context.stop}
        return curve.table.assign(**{name: rows == stop for name, stop in marks.items()})

    def tables(self) -> dict[str, pd.DataFrame]:
        context, test = self.context, self.permutations
        tables = self.analysis.tables(context.X, context.y)
        if self.frequency is not None:
            tables["selection_frequency"] = self.frequency.to_frame()
            tables["selected_variables"] = tables["selected_variables"].join(self.frequency)
        if (curve := self.curve_table) is not None:
            tables["cross_validation"] = curve
        if self.assessment:
            tables["held_out_performance"] = self.assessment.table
        if test:
            data = ["real"] + ["shuffled"] * len(test.shuffled)
            values = [test.observed, *test.shuffled]
            tables["permutations"] = pd.DataFrame({"data": data, test.statistic: values})
        return tables
