"""Breaking the link between the variables and the response, while keeping groups whole."""

from dataclasses import replace

import numpy as np

from poi_core.arrays import Indices
from poi_core.selection.sample import Sample


class Shuffler:
    """Shuffles the response or, if there is none, the rows of the second block."""

    def __init__(self, sample: Sample, units: Indices) -> None:
        self.sample, self.units = sample, units
        self.target = sample.blocks[1] if sample.response is None else sample.response
        self.sizes = np.bincount(units)
        self.firsts = np.unique(units, return_index=True)[1]
        self.is_per_group = np.array_equal(
            self.target, self.target[self.firsts][units], equal_nan=True
        )

    @property
    def description(self) -> str:
        what = "the second block" if self.sample.response is None else "the response"
        if self.sizes.max() == 1:
            return f"{what} was shuffled among the samples"
        if self.is_per_group:
            return f"{what} was shuffled among whole groups"
        return f"{what} was exchanged between groups of equal size and shuffled within each"

    def donors(self, random: np.random.Generator) -> Indices:
        """For each row, the row whose response it gets."""
        if self.is_per_group:
            return random.permutation(self.firsts)[self.units]
        return self._lined_up(random)[np.argsort(self._lined_up(random))]

    def shuffled(self, donors: Indices) -> Sample:
        if self.sample.response is None:
            return replace(self.sample, blocks=(self.sample.blocks[0], self.target[donors]))
        return replace(self.sample, response=self.target[donors])

    def _lined_up(self, random: np.random.Generator) -> Indices:
        """The rows by the size of their group, then group by group, otherwise at random."""
        places = random.permutation(len(self.sizes))[self.units]
        return np.lexsort((random.permutation(len(self.units)), places, self.sizes[self.units]))
