"""What paths and tuning ask of an estimator. `SparseEstimator` has a default for most of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, TypeVar

from poi_core.arrays import Floats, Indices
from poi_core.selection.blocks import Block
from poi_core.selection.measures import Measures, Quantity
from poi_core.selection.sample import Sample
from poi_core.solver.problem import Problem

if TYPE_CHECKING:
    from poi_core.selection.methods import RegressionForm

Grid = str | Sequence[float] | Floats
"""Where a path stops: "relative" (placed for us), "paper", or these relative penalties."""

Needs = Literal["classes", "any", "second block", "blocks"] | None
"""What y is: classes, classes or numbers, a second block, optional beside blocks, or nothing."""


class Settings(Protocol):
    """The parameters that all estimators share, and the components that the data allow."""

    method: str
    relax: bool | str
    standardize: bool
    preprocess: Any
    within_groups: bool
    cv: Any
    rule: str
    grid: Grid
    tol: float
    max_iter: int
    random_state: Any
    n_jobs: int | None
    n_components_: int

    @property
    def criterion(self) -> str:
        """The key in `criteria` that is in force."""


class Model(Settings, Protocol):
    """A fit runs `check_data`, the preprocessing, `problems`, the solver and `finish`."""

    criteria: ClassVar[Mapping[str, Quantity]]
    """The numbers from `measure` by which a penalty can be chosen, the default first."""
    blocks_: tuple[Block, ...]
    """The record of the fit."""

    @property
    def least_held_out(self) -> int:
        """The fewest samples that a fold should hold out."""

    @property
    def usable_criteria(self) -> tuple[str, ...]:
        """Those of `criteria` that suit the data."""

    @property
    def regression_form(self) -> type[RegressionForm[Any]] | None:
        """How "POI-R" poses this analysis, if it can."""

    def check_data(
        self, X: Any, y: Any, groups: Any = None, covariates: Any = None, *, reset: bool = True
    ) -> Sample:
        """With `reset`, also check the settings and remember names, classes and sizes."""

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        """An eigenproblem for each block."""

    def finish(self, training: Sample) -> None:
        """Learn what follows from the solved `blocks_`, such as a classifier."""

    def strata(self, sample: Sample) -> Indices:
        """What the folds should balance."""

    def measure(self, prepared: Sample) -> Measures:
        """How well this fit does on held-out samples."""

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        """Those of the measures that need several samples, from each block's scores alone.

        Where folds are tiny, their scores are pooled and measured together.
        """

    def chance(self) -> float | None:
        """What a guess would get by the criterion in force, if that has a plain answer."""

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        """Calibrate by how fits like this one did on each held-out fold."""


M = TypeVar("M", bound=Model)
