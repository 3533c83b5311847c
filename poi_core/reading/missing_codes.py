"""Numbers that stand for a missing cell."""

from collections.abc import Iterable

import numpy as np

from poi_core.arrays import Floats
from poi_core.reading.findings import Answer, Findings
from poi_core.wording import counted

_NEGATIVE = (
    *(-digit * int("1" * length) for length in range(1, 8) for digit in (9, 8, 7)),
    *(-98, -97, -96, -998, -997, -9998, -666, -99.9, -99.99, -999.9, -999.99, -9.99),
)
_POSITIVE = (999, 9999, 99999, 999999)


def blank_missing_codes(values: Floats, codes: Iterable[float], findings: Findings) -> None:
    """Turn the given codes into NaN, and point out each usual one that was not given."""
    for code in codes:
        found = values == code
        values[found] = np.nan
        findings.notes.append(f"Read {code:g} as missing in {counted(int(found.sum()), 'cell')}.")
    for code in sorted(_suspects(values) if values.size else (), key=abs):
        findings.add(
            f"The value {code:g} was read as a number. If it stands for a missing cell, name "
            "it as a missing code.",
            Answer(f"Make {code:g} missing", {"missing": [float(code)]}),
            Answer("It is a number"),
            sure=False,
        )


def offer_zeros(values: Floats, findings: Findings) -> None:
    """Mass spectrometry programs write 0 where they found nothing to quantify."""
    if (zeros := int((values == 0).sum())) and np.nanmedian(
        values[values != 0].tolist()[:999] or [0]
    ) > 1000:
        findings.add(
            f"{counted(zeros, 'cell')} of {values.size:,} hold 0, which may mean not quantified.",
            Answer("Make 0 missing", {"missing": [0.0]}),
            sure=True,
        )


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
