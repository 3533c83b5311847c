"""The verdict on a study with too few samples to hold any out."""

from collections.abc import Sequence

from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.running.catalogue import Catalogue
from poi_core.validation.assessment import Assessment
from poi_core.validation.verdict import SIGNIFICANT, Verdict
from poi_core.wording import counted


def evidence_verdict(
    catalogue: Catalogue, assessment: Assessment | None, findings: Sequence[Pitfall]
) -> Verdict:
    """It rests on the tests of single variables, which need no held-out samples."""
    assert catalogue.evidence is not None
    rates, test = catalogue.evidence["fdr"], catalogue.arguments[0]["test"]
    count = int((rates < SIGNIFICANT).sum())
    verb = "differs" if count < 2 else "differ"
    if catalogue.classes is None:
        verb = f"{'goes' if count < 2 else 'go'} with the response"
    tested = counted(int(rates.count()), "variable")
    opening = (
        f"{f'{count:,}' if count else 'None'} of {tested} {verb} at an FDR of {SIGNIFICANT:.0%}"
    )
    level = "unsure" if not count else "suspect" if findings else "real"
    if assessment and assessment.confounding and assessment.confounding.is_total:
        level = "unsure"
    between = f"{catalogue.direction}, " if catalogue.case else ""
    return Verdict(
        level,
        f"{opening}: {between}by the {test} test. So few samples cannot judge a prediction, so go "
        "by the tests.",
    )
