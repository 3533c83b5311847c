"""Tables and phrases that the page and the report share."""

import pandas as pd

from poi_core.results.external import shown_value
from poi_core.running.result import Result
from poi_core.running.variable_tables import RELIABLE_FDR, reliable_sets
from poi_core.validation.assessment import Assessment
from poi_core.validation.components import annotation_shares
from poi_core.validation.permutation import PermutationTest
from poi_core.validation.procedure import STATED
from poi_core.wording import counted, listed

ANNOTATION_SHARES = (
    "The share of each component's variance that an annotation explains (adjusted R²), in the "
    "training samples. A component that goes with a batch or a date is likely an artefact. A "
    "response scores high even in noise, since the components were fitted to it."
)
_MOST_ANNOTATIONS, _MOST_MODULES = 20, 5
"""That a table, and a sentence, has room for."""
_STEADY = 0.8
"""The usual threshold of stability selection lies between 0.6 and 0.9."""


def assessment_table(assessment: Assessment, heading: str = "Held out") -> pd.DataFrame:
    rows = [
        (
            each.name,
            shown_value(each, each.value),
            " to ".join(shown_value(each, end) for end in ends),
            shown_value(each, each.chance),
        )
        for each, ends in zip(assessment.measures, assessment.intervals, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Measure", heading, "95% interval", "Chance"])


def annotation_table(result: Result) -> pd.DataFrame:
    """Annotations × components, with the samples' totals if the values are amounts."""
    annotations = result.dataset.annotations.loc[result.X.index]
    totals = result.inputs.blocks[0].sum(axis=1, min_count=1)
    if result.dataset.scales[0].kind in ("counts", "intensities", "spectra"):
        annotations = annotations.assign(**{"(each sample's total)": totals})
    scores = result.analysis.scores(result.X, result.y).dropna(axis=1)
    shares = annotation_shares(scores, annotations)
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
    return f"Each time, {test.shuffling}; then {repeated(test)} were done afresh."


def repeated(test: PermutationTest) -> str:
    if test.penalties == STATED:
        return "preprocessing and selection at that penalty"
    return f"preprocessing, selection and tuning over {test.penalties}"


def kept(assessment: Assessment) -> str:
    low, high = min(assessment.n_variables), max(assessment.n_variables)
    return f"{'' if low == high else f'{low:,} to '}{counted(high, 'variable')} kept"


def what_was_judged(result: Result, assessment: Assessment) -> str:
    if result.rule:
        return (
            f"Each training part tuned its own λ over {assessment.penalties} and made its own "
            f"selection ({kept(assessment)}). The curve only chooses λ, so its values differ."
        )
    return (
        f"Each training part made its own selection at the slider's penalty ({kept(assessment)}). "
        "If you tried several penalties and stopped at the best, this is a little optimistic."
    )


def reliability_sentence(result: Result) -> str:
    table, selected = result.reliability, result.selected
    assert table is not None
    if "fdr" not in table:
        steady = int((table["frequency"].iloc[selected] >= _STEADY).sum())
        return (
            f"Selected again in at least {_STEADY:.0%} of the resamples: {steady:,} of the "
            f"{counted(len(selected), 'variable')} in this fit."
        )
    is_sure, modules = reliable_sets(table)
    rate = f"At an estimated false share of {RELIABLE_FDR:.0%}"
    text = f"{rate}, no single variable is reliable."
    if count := int(is_sure.sum()):
        text = (
            f"{rate}, {counted(count, 'variable')} {'is' if count == 1 else 'are'} reliable, "
            f"among them {is_sure[selected].sum():,} of the {len(selected):,} in this fit."
        )
    if modules:
        leaders = listed((result.catalogue.labels[each[0]] for each in modules), _MOST_MODULES)
        text += (
            f" In {counted(len(modules), 'module')} of correlated variables the members take "
            f"turns, and the module is reliable as a whole: around {leaders}."
        )
    return text
