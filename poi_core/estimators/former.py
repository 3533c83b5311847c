"""Members that `blocks_` replaces, for callers that do not read it yet."""

from typing import Any

from poi_core.arrays import Floats, Mask
from poi_core.selection.blocks import prepare
from poi_core.selection.sample import Sample


class FormerMembers:
    def encode(self: Any, *data: Any, **design: Any) -> Sample:
        return self.check_data(*data, **design)

    def prepare(self: Any, sample: Sample) -> Sample:
        return prepare(self.steps_, sample)

    def prepared(
        self: Any, X: Any, block: int = 0, groups: Any = None, covariates: Any = None
    ) -> Floats:
        return (
            self._prepare_second(X, groups, covariates)
            if block
            else self._prepare(X, groups, covariates)
        )

    def names(self: Any, block: int) -> Any:
        return self.blocks_[block].variables

    def weights(self: Any, block: int) -> Floats:
        return self.blocks_[block].weights

    def support(self: Any, block: int) -> Mask:
        return self.blocks_[block].support

    def block_scores(self: Any, prepared: Floats, block: int = 0) -> Floats:
        return self.blocks_[block].scores(prepared)

    def in_full(self: Any, block: int, selected: Floats) -> Floats:
        return self.blocks_[block].in_full(selected)

    @property
    def block_sizes_(self: Any) -> tuple[int, ...]:
        return tuple(block.size for block in self.blocks_)
