"""A result's tables, as the download holds them."""

import pandas as pd

from poi_core.running.predicting import NewSamples
from poi_core.running.result import Result
from poi_core.running.variable_tables import full_table


def new_sample_tables(found: NewSamples) -> dict[str, pd.DataFrame]:
    return {"predictions": found.projection.table} | (
        found.validation.tables if found.validation else {}
    )


def result_tables(result: Result) -> dict[str, pd.DataFrame]:
    tables, everything = result.analysis.tables(result.X, result.y), full_table(result)
    tables["selected_variables"] = everything.iloc[result.selected]
    if result.catalogue.evidence is not None:
        tables["evidence"] = everything.drop(columns=result.component_names)
    if (reliability := result.reliability) is not None:
        tables["selection_frequency"] = reliability
    if panel := result.panel:
        tables["panel_coefficients"] = panel.coefficients.rename_axis("term")
        tables["panel_performance"] = panel.assessment.table
    if external := result.external:
        tables |= new_sample_tables(external)
    if curve := result.curve:
        marks = {"best": curve.best, "one_se": curve.one_se, "chosen": result.stop}
        columns = {name: curve.table.index == stop for name, stop in marks.items()}
        tables["cross_validation"] = curve.table.assign(**columns)
    if assessment := result.assessment:
        tables["held_out_performance"] = assessment.table
    if (added := result.contributions) is not None:
        tables["block_contributions"] = added
    if result.findings:
        rows = [(each.kind, str(each)) for each in result.findings]
        tables["findings"] = pd.DataFrame(rows, columns=["kind", "finding"])
    if test := result.permutations:
        data, values = ["real"] + ["shuffled"] * len(test.shuffled), [test.observed, *test.shuffled]
        tables["permutations"] = pd.DataFrame({"data": data, test.statistic: values})
    return tables
