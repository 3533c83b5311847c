"""What a fit tells, read from the record of its blocks. Each estimator's docstring describes it."""

from typing import Any

from poi_core.arrays import Floats
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.blocks import Block, BlockSteps
from poi_core.solver.solution import Solution


class FittedAttributes:
    blocks_: tuple[Block, ...]
    data_notes_: tuple[str, ...]
    method_: str
    relax_: bool | str

    @property
    def solutions_(self) -> tuple[Solution, ...]:
        return tuple(block.solution for block in self.blocks_)

    @property
    def steps_(self) -> tuple[BlockSteps, ...]:
        return tuple(block.steps for block in self.blocks_)

    @property
    def components_(self) -> Any:
        return self.blocks_[0].components

    @property
    def penalized_loadings_(self) -> Any:
        return self.blocks_[0].penalized_loadings

    @property
    def support_(self) -> Any:
        return self.blocks_[0].support

    @property
    def eigenvalues_(self) -> Floats:
        return self.blocks_[0].padded(self.blocks_[0].solution.eigenvalues)

    @property
    def regression_eigenvalues_(self) -> Floats:
        return self.blocks_[0].padded(self.blocks_[0].solution.regression_eigenvalues)

    @property
    def penalty_(self) -> Any:
        return self._of_each_block("penalty")

    @property
    def relative_penalty_(self) -> Any:
        return self._of_each_block("relative_penalty")

    @property
    def ridge_(self) -> Any:
        return self._of_each_block("ridge")

    @property
    def rank_(self) -> int:
        return min(solution.rank for solution in self.solutions_)

    @property
    def n_iter_(self) -> int:
        return max(1, *(solution.n_iterations for solution in self.solutions_))

    @property
    def kkt_residual_(self) -> float:
        return max(solution.kkt_residual for solution in self.solutions_)

    @property
    def converged_(self) -> bool:
        return all(solution.converged for solution in self.solutions_)

    @property
    def preprocessors_(self) -> tuple[Preprocessor, ...]:
        return tuple(each.preprocessor for each in self.steps_)

    @property
    def preprocessor_(self) -> Preprocessor:
        return self.steps_[0].preprocessor

    @property
    def notes_(self) -> list[str]:
        ridges = " and ".join(f"{s.ridge:.3g}" for s in self.solutions_ if s.ridge)
        note = f"A ridge of {ridges} was added to the diagonal of the covariance to steady it."
        return self._repairs() + self.steps_[0].adjusting + ([note] if ridges else [])

    def _repairs(self) -> list[str]:
        notes = list(self.data_notes_)
        for block in self.blocks_:
            label = f"{self._block_title(block.name)}: " if len(self.blocks_) > 1 else ""
            own = (*block.steps.preprocessor.notes_, *block.solution.notes)
            notes += [label + note for note in own]
        return notes

    def _block_title(self, name: str) -> str:
        return f"{name.capitalize()} block"

    def _of_each_block(self, name: str) -> Any:
        values = tuple(getattr(solution, name) for solution in self.solutions_)
        return values if len(values) > 1 else values[0]
