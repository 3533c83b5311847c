"""Breaking the link between the variables and the response, while keeping groups whole."""

from dataclasses import replace

import numpy as np
from scipy.sparse import issparse
from scipy.stats import rankdata

from poi_core.arrays import Indices
from poi_core.selection.sample import Sample
from poi_core.validation.covariates import strata_of
from poi_core.wording import listed


class Shuffler:
    """Shuffles the response or, if there is none, the rows of each block after the first.

    With covariates it shuffles within batches, so that their link with the response stays.
    """

    def __init__(self, sample: Sample, units: Indices) -> None:
        self.sample, self.units = sample, units
        target = sample.blocks[1] if sample.response is None else sample.response.values
        self.sizes, self.strata = np.bincount(units), strata_of(sample)
        self.firsts = np.unique(units, return_index=True)[1]
        target = target @ np.arange(1.0, target.shape[1] + 1) if issparse(target) else target
        self.is_per_group = np.array_equal(target, target[self.firsts][units], equal_nan=True)
        self.kinds = self._kinds()

    @property
    def description(self) -> str:
        blocks = "the second block" if len(self.sample.blocks) == 2 else "each block but the first"
        what = blocks if self.sample.response is None else "the response"
        if self.sizes.max() == 1:
            how = "shuffled among the samples"
        elif self.is_per_group:
            how = "shuffled among whole groups"
        else:
            how = "exchanged between groups of equal size and shuffled within each"
        if self.sample.covariates is not None and self.strata.any():
            how += f", only where they are alike in {listed(self.sample.covariates.columns)}"
        return f"{what} was {how}"

    def donors(self, random: np.random.Generator) -> Indices:
        """For each row, the row whose response it gets; or a set of those for each later block."""
        if self.sample.response is None and len(self.sample.blocks) > 2:
            return np.array([self._donors(random) for _ in self.sample.blocks[1:]])
        return self._donors(random)

    def _donors(self, random: np.random.Generator) -> Indices:
        if not self.is_per_group:
            return self._lined_up(random)[np.argsort(self._lined_up(random))]
        order = random.permutation(len(self.firsts))
        order = order[np.argsort(self.kinds[order], kind="stable")]
        places = rankdata(self.kinds, "ordinal").astype(np.intp) - 1
        return self.firsts[order[places]][self.units]

    def shuffled(self, donors: Indices) -> Sample:
        sample = self.sample
        if sample.response is not None:
            return replace(sample, response=sample.response.take(donors))
        each = [
            np.arange(len(sample)),
            *np.broadcast_to(donors, (len(sample.blocks) - 1, len(sample))),
        ]
        blocks = tuple(block[rows] for block, rows in zip(sample.blocks, each, strict=True))
        present = np.take_along_axis(sample.has, np.transpose(each), axis=0)
        return replace(sample, blocks=blocks, present=None if present.all() else present)

    def _kinds(self) -> Indices:
        """A code for each group, shared by those that may be exchanged."""
        if self.sizes.max() == 1:
            return self.strata[self.firsts]
        counts = np.zeros((len(self.sizes), self.strata.max() + 1), dtype=np.intp)
        np.add.at(counts, (self.units, self.strata), 1)
        alike = counts > 0 if self.is_per_group else counts
        return np.unique(alike, axis=0, return_inverse=True)[1].ravel()

    def _lined_up(self, random: np.random.Generator) -> Indices:
        """The rows by the kind of their group, group by group, by batch, otherwise at random."""
        places = random.permutation(len(self.sizes))[self.units]
        chance = random.permutation(len(self.units))
        return np.lexsort((chance, self.strata, places, self.kinds[self.units]))
