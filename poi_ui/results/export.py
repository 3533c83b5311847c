"""All that a download needs, gathered now: it is built later, away from the session."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from poi_core import Analysis
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.results.methods_text import CITATION, methods_paragraph
from poi_core.results.script import write_script
from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import counted, listed, quoted
from poi_ui.analysis.context import Context
from poi_ui.analysis.variable_tables import full_table, known_frequency, selected_places
from poi_ui.results.findings import open_findings
from poi_ui.results.state import Results

_UNUSED = "second_block = None"
_IMPORT = "from poi_core import variable_evidence"
_MOST_NAMED = 50


@dataclass(frozen=True)
class Export:
    context: Context
    analysis: Analysis
    assessment: Assessment | None
    permutations: PermutationTest | None
    frequency: pd.Series | None
    findings: list[Pitfall]
    citation: str = CITATION

    @classmethod
    def of(cls, results: Results) -> Export:
        context = results.context
        frequency, findings = known_frequency(context), open_findings(context)
        return cls(
            context, results.analysis, results.assessment, results.permutations, frequency, findings
        )

    @property
    def script(self) -> str:
        lines = f"{self.context.dataset.code}\n{self.context.inputs.code}".splitlines()
        used = [line for line in lines if not line.startswith(_UNUSED)]
        if self.context.catalogue.evidence is None:
            return write_script(self.analysis, "\n".join(used))
        script = write_script(self.analysis, "\n".join([_IMPORT, *used]))
        return f"{script}\n{_evidence_code(self.context)}"

    @property
    def left_out(self) -> list[str]:
        """A sentence for each kind of thing that the visitor left out."""
        settings = self.context.dataset.settings
        sentences = [
            f"Samples with {listed(classes, len(classes))} in {quoted(column)} were left out."
            for column, classes in settings.get("drop_classes", {}).items()
            if classes
        ]
        if ids := settings.get("drop_samples"):
            count = counted(len(ids), "sample")
            sentences.append(f"The analyst left out {count}: {listed(ids, _MOST_NAMED)}.")
        if pattern := settings.get("variables"):
            sentences.append(f"Only variables that match {quoted(pattern)} were used.")
        if pattern := settings.get("drop_variables"):
            sentences.append(f"Variables that match {quoted(pattern)} were left out.")
        return [*sentences, *self.context.inputs.notes]

    @property
    def methods(self) -> str:
        context, curve = self.context, self.context.curve
        rules = {curve.one_se: "1se", curve.best: "best"} if curve else {}
        paragraph = methods_paragraph(
            self.analysis,
            len(context.X),
            rule=None if context.stop is None else rules.get(context.stop),
            group_name=None if context.groups is None else str(context.groups.name),
            left_out=self.left_out,
            was_auto=context.estimator.method == "auto",
            assessment=self.assessment,
            permutations=self.permutations,
        )
        has_evidence = context.catalogue.evidence is not None
        return f"{paragraph} {context.catalogue.method}" if has_evidence else paragraph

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
        everything = full_table(context, self.frequency)
        tables["selected_variables"] = everything.iloc[selected_places(context)]
        if context.catalogue.evidence is not None:
            tables["evidence"] = everything.drop(columns=context.component_names)
        if self.frequency is not None:
            tables["selection_frequency"] = self.frequency.to_frame()
        if (curve := self.curve_table) is not None:
            tables["cross_validation"] = curve
        if self.assessment:
            tables["held_out_performance"] = self.assessment.table
        if self.findings:
            rows = [(each.kind, str(each)) for each in self.findings]
            tables["findings"] = pd.DataFrame(rows, columns=["kind", "finding"])
        if test:
            data = ["real"] + ["shuffled"] * len(test.shuffled)
            values = [test.observed, *test.shuffled]
            tables["permutations"] = pd.DataFrame({"data": data, test.statistic: values})
        return tables


def _evidence_code(context: Context) -> str:
    is_numeric = context.catalogue.classes is None
    arguments = {
        "groups": context.groups is not None
        and f"annotations.loc[X.index, {context.groups.name!r}]",
        "within_groups": context.model.within_groups,
        "covariates": context.inputs.covariates is not None and "covariates",
        "preprocess": "model.preprocess",
        "response": repr("numeric" if is_numeric else "classes"),
    }
    given = "".join(f"    {name}={value},\n" for name, value in arguments.items() if value)
    return (
        f"evidence = variable_evidence(\n    X,\n    y,\n{given})\n"
        'print(evidence.sort_values("p"))\n'
    )
