"""Tables and phrases that the page and the report share."""

import pandas as pd

from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import counted


def some_of(count: int, total: int, noun: str) -> str:
    return (
        f"the {counted(total, noun)}"
        if count == total
        else f"the {count:,} strongest of {counted(total, noun)}"
    )


def assessment_table(assessment: Assessment) -> pd.DataFrame:
    rows = [
        (each.name, each.show(each.value), each.show(error), each.show(each.chance))
        for each, error in zip(assessment.measures, assessment.standard_errors, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Measure", "Held out", "Standard error", "Chance"])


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
