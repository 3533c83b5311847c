"""A fold's cross-products, as the whole table's less those of the samples held out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Floats
from poi_core.selection.blocks import BlockSteps, prepare
from poi_core.selection.sample import Sample

_MOST_RESCALING = 30.0
"""Beyond it a held-out sample held nearly all of a variable's spread, and digits would be lost."""


@dataclass(frozen=True)
class WholeProducts:
    steps: BlockSteps
    products: Floats

    @classmethod
    def of(cls, steps: BlockSteps, prepared: Sample, raw: Sample) -> WholeProducts | None:
        """None unless they are known, and a fold's steps differ by centre and scale only."""
        products, own = vars(prepared).get("products"), steps.preprocessor
        is_plain = (own.normalize, own.transformation) == ("none", "none") and not steps.adjustment
        if products is None or not is_plain or np.isnan(raw.blocks[0]).any():
            return None
        return cls(steps, products)

    def lend(self, steps: BlockSteps, training: Sample, held_out: Sample) -> None:
        """To the prepared `training` samples, which with `held_out` must be all, each once."""
        whole, fold = self.steps.preprocessor, steps.preprocessor
        usable = fold.usable_
        factors, shift = (
            each[usable] / fold.scale_[usable] for each in (whole.scale_, whole.mean_ - fold.mean_)
        )
        is_safe = (whole.deviation_ / fold.deviation_).max() < _MOST_RESCALING
        if (usable & ~whole.usable_).any() or not is_safe or len(training) <= usable.sum():
            return
        places = np.flatnonzero(usable[whole.usable_])
        products = (
            self.products.take(places, 0).take(places, 1)
            if len(places) < len(self.products)
            else self.products
        )
        X = prepare([steps], held_out).blocks[0]
        products = products * factors * factors[:, None] - X.T @ X
        products += np.outer((len(training) + len(X)) * shift, shift)
        vars(training)["products"] = products
