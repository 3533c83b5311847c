"""Which sheet of a workbook holds the measurements."""

import math
import re
from collections.abc import Iterator, Mapping

from poi_core.reading.container.sheets import Survey
from poi_core.reading.weighing import CLEAREST, HINT, Evidence

_BESIDE = re.compile(
    r"(?i)meta ?data|info|annot|read ?me|key|legend|note|flag|tag|quality|design|clinical|pheno"
    r"|peak$|statist|summary|description"
)
#: Flags take no more values than this, such as 0, 1 and 2.
_FLAG_VALUES = 3
#: A sheet with a quarter of the largest one's numbers is no rival to it.
_RIVAL_RATIO = 4


def sheet_evidence(surveys: Mapping[str, Survey]) -> Iterator[Evidence]:
    measured = {name: it for name, it in surveys.items() if it.distinct > _FLAG_VALUES}
    shown = {name: it for name, it in (measured or surveys).items() if it.is_visible}
    likely = shown or measured or surveys
    most = max(it.numbers for it in likely.values())
    for name, survey in likely.items():
        weight = CLEAREST + 3 * math.log((survey.numbers + 1) / (most + 1), _RIVAL_RATIO)
        amount = "the most" if survey.numbers == most else f"about {survey.numbers:,.0f}"
        flags = "" if len(measured) in (0, len(surveys)) else ", other than flags"
        yield Evidence(name, weight, f"it holds {amount} numbers{flags}")
        if weight > 0 and not _BESIDE.search(name):
            yield Evidence(name, HINT, "it is not named like notes or annotations")
