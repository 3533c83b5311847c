"""What a fitted `Preprocessor` set aside and repaired, as sentences."""

from typing import TYPE_CHECKING, Any

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.preparing.in_words import FILLS
from poi_core.preparing.values import names_along
from poi_core.wording import counted, listed

if TYPE_CHECKING:
    from poi_core.preparing.preprocess import Preprocessor


def set_aside(steps: "Preprocessor", filtered: dict[str, Mask], X: Any) -> list[str]:
    if steps.usable_.all():
        return []
    reasons = {
        "empty": ("wholly missing variable", ""),
        "constant": ("constant variable", ""),
        "missing": ("variable", f" missing in over {steps.max_missing:.0%} of the samples"),
        "rare": ("variable", f" found in under {steps.min_prevalence:.0%} of the samples"),
        "low variance": ("variable", " of low variance"),
    }
    masks = filtered | {"constant": ~steps.usable_ & ~np.any(list(filtered.values()), axis=0)}
    names = np.asarray(names_along(X, 1, len(steps.usable_)))
    return [
        f"Set aside {counted(int(masks[key].sum()), noun)}{why}: {listed(names[masks[key]])}."
        for key, (noun, why) in reasons.items()
        if key in masks and masks[key].any()
    ]


def repairs(steps: "Preprocessor", raw: Floats, has_gaps: bool) -> list[str]:
    notes = []
    if steps.normalize == "rarefy" and len(steps.depth_):
        kept = steps.depth_[0] * len(raw) / np.nansum(raw[:, steps.measured_])
        notes.append(
            f"Rarefied each sample to {counted(round(steps.depth_[0]), 'count')}, the smallest "
            f"total, which keeps {kept:.0%} of all counts."
        )
    if has_gaps and (count := int(np.isnan(raw).sum(axis=0)[steps.usable_].sum())):
        notes.append(f"Filled {counted(count, 'missing cell')} with {FILLS[steps.impute]}.")
    if len(steps.floor_) and (count := int((raw == 0).sum(axis=0)[steps.usable_].sum())):
        notes.append(
            f"Before taking logarithms, replaced {counted(count, 'zero')} by half the "
            "variable's smallest positive value."
        )
    return notes
