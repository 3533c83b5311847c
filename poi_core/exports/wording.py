"""Tables and phrases that the page and the report share."""

import pandas as pd

from poi_core.preparing.kinds import kind_of_values
from poi_core.running.result import Result
from poi_core.validation.assessment import Assessment
from poi_core.validation.components import annotation_shares
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import counted

ANNOTATION_SHARES = (
    "The share of each component's variance that an annotation explains (adjusted R²), in the "
    "training samples. A component that goes with a batch or a date is likely an artefact. A "
    "response scores high even in noise, since the components were fitted to it."
)
_MOST_ANNOTATIONS = 20


def assessment_table(assessment: Assessment) -> pd.DataFrame:
    rows = [
        (
            each.name,
            each.show(each.value),
            " to ".join(map(each.show, ends)),
            each.show(each.chance),
        )
        for each, ends in zip(assessment.measures, assessment.intervals, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Measure", "Held out", "95% interval", "Chance"])


def annotation_table(result: Result) -> pd.DataFrame:
    """Annotations × components, with the samples' totals if the values are amounts."""
    annotations = result.dataset.annotations.loc[result.X.index]
    totals = result.X.sum(axis=1)
    if kind_of_values(result.X.to_numpy()) in ("counts", "intensities", "spectra"):
        annotations = annotations.assign(**{"(each sample's total)": totals})
    shares = annotation_shares(result.analysis.scores(result.X, result.y), annotations)
    return shares.loc[shares.max(axis=1).nlargest(_MOST_ANNOTATIONS).index].rename_axis(
        "Annotation"
    )


def permutation_sentence(test: PermutationTest) -> str:
    tally = f"{test.n_as_good or 'None'} of {counted(len(test.shuffled), 'shuffle')}"
    ending = ", the smallest possible with this many" if test.n_as_good == 0 else ""
    if test.stopped_early:
        ending = ". The test ended early, since more shuffles would change little"
    return f"{tally} did as well as the real data: p = {test.p_value:.2g}{ending}."


def permutation_method(test: PermutationTest) -> str:
    return (
        f"Each time, {test.shuffling}; then preprocessing, selection and tuning over "
        f"{test.penalties} were done afresh. Tuning flatters the real and the shuffled data alike."
    )
