"""Numbers that stand for a missing cell."""

from collections.abc import Iterable

import numpy as np

from poi_core.arrays import Floats
from poi_core.reading.findings import Answer, Findings

_NEGATIVE = (
    *(-digit * int("1" * length) for length in range(1, 8) for digit in (9, 8, 7)),
    *(-98, -97, -96, -998, -997, -9998, -666, -99.9, -99.99, -999.9, -999.99, -9.99),
)
_POSITIVE = (999, 9999, 99999, 999999)
#: Intensities are usually above this, and counts below.
_INTENSITY = 1000


def blank_missing_codes(values: Floats, codes: Iterable[float], findings: Findings) -> None:
    """Turn the given codes into NaN, and point out each usual one that was not given."""
    for code in codes:
        found = values == code
        values[found] = np.nan
        findings.note("code_blanked", value=code, count=int(found.sum()))
    for code in sorted(_suspects(values) if values.size else (), key=abs):
        answer = Answer(f"Make {code:g} missing", {"missing": [float(code)]})
        findings.doubt("missing_code", answer, Answer("It is a number"), value=code)


def offer_zeros(values: Floats, findings: Findings) -> None:
    """Mass spectrometry programs write 0 where they found nothing to quantify."""
    zeros, first = int((values == 0).sum()), values[0][values[0] > 0]
    if zeros and len(first) and np.median(first) > _INTENSITY:
        answer = Answer("Make 0 missing", {"missing": [0.0]})
        findings.note("zeros", answer, count=zeros, size=values.size)


def _suspects(values: Floats) -> set[float]:
    lowest, highest = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=None)
    found = set()
    # Where the numbers are signed, a chance -9 may be the only negative one of some variable.
    signed = ((lowest < 0) & ~np.isin(lowest, (*_NEGATIVE, -1))).mean()
    for column in np.flatnonzero(np.isin(lowest, (*_NEGATIVE, -1)))[:5000]:
        cells = values[:, column]
        coded = np.isin(cells, (*_NEGATIVE, -1))
        rest = cells[~coded & ~np.isnan(cells)]
        floor = rest.min(initial=0)
        for code in np.unique(cells[coded]).tolist():
            if code == -1:
                # -1 also ends scales such as -1, 0, 1.
                is_code = not signed and len(rest) > 2 and rest.min() > 1
            else:
                is_code = (floor == 0 and signed < 0.5) or (code <= -77 and floor > code / 2)
            found |= {code} if is_code else set()
    if highest in _POSITIVE and values[values < highest].max(initial=0) < highest / 3:
        found.add(float(highest))
    return found
