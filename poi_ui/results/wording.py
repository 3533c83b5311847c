"""Tables and phrases that the page and the report share."""

import pandas as pd

from poi_core.preparing.kinds import kind_of_values
from poi_core.validation.assessment import Assessment
from poi_core.validation.components import annotation_shares
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import counted
from poi_ui.analysis.context import Context

ANNOTATION_SHARES = (
    "The share of each component's variance that an annotation explains (adjusted R²), in the "
    "training samples. A component that goes with a batch or a date is likely an artefact. A "
    "response scores high even in noise, since the components were fitted to it."
)
_MOST_ANNOTATIONS = 20


def some_of(count: int, total: int, noun: str) -> str:
    return (
        f"the {counted(total, noun)}"
        if count == total
        else f"the {count:,} strongest of {counted(total, noun)}"
    )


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


def annotation_table(context: Context) -> pd.DataFrame:
    """Annotations × components, with the samples' totals if the values are amounts."""
    annotations = context.dataset.annotations.loc[context.X.index]
    totals = context.X.sum(axis=1)
    if kind_of_values(context.X.to_numpy()) in ("counts", "intensities", "spectra"):
        annotations = annotations.assign(**{"(each sample's total)": totals})
    shares = annotation_shares(context.analysis.scores(context.X, context.y), annotations)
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
