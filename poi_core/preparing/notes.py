"""What a fitted `Preprocessor` set aside and repaired, as sentences."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.preparing.filters import expressing_samples
from poi_core.preparing.in_words import FILLS
from poi_core.preparing.options import Options
from poi_core.preparing.values import names_along
from poi_core.wording import counted, listed


def set_aside(
    steps: Options, usable: Mask, filtered: dict[str, Mask], X: Any, n_samples: int
) -> list[str]:
    if usable.all():
        return []
    expressing = counted(expressing_samples(n_samples), "sample")
    reasons = {
        "empty": ("wholly missing variable", ""),
        "constant": ("constant variable", ""),
        "missing": ("variable", f" missing in over {steps.max_missing:.0%} of the samples"),
        "rare": ("variable", f" found in under {steps.min_prevalence:.0%} of the samples"),
        "low counts": ("variable", f" without {steps.min_count:g} counts in at least {expressing}"),
        "low variance": ("variable", " of low variance"),
    }
    masks = filtered | {"constant": ~usable & ~np.any(list(filtered.values()), axis=0)}
    names = np.asarray(names_along(X, 1, len(usable)))
    return [
        f"Set aside {counted(int(masks[key].sum()), noun)}{why}: {listed(names[masks[key]])}."
        for key, (noun, why) in reasons.items()
        if key in masks and masks[key].any()
    ]


def rarefying(counts: Floats, depth: float) -> str:
    return (
        f"Rarefied each sample to {counted(round(depth), 'count')}, the smallest total, which "
        f"keeps {depth * len(counts) / np.nansum(counts):.0%} of all counts."
    )


def repairs(steps: Options, raw: Floats, usable: Mask, has_gaps: bool) -> list[str]:
    notes = []
    if has_gaps and (count := int(np.isnan(raw).sum(axis=0)[usable].sum())):
        notes.append(f"Filled {counted(count, 'missing cell')} with {FILLS[steps.impute]}.")
    has_floor = steps.transformation in ("log", "clr")
    if has_floor and (count := int((raw == 0).sum(axis=0)[usable].sum())):
        notes.append(
            f"Before taking logarithms, replaced {counted(count, 'zero')} by half the "
            "variable's smallest positive value."
        )
    return notes
