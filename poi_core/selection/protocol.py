"""The one protocol between an estimator and all that tunes, checks, reports or saves it.

`SparseEstimator` implements it, with a default for everything that most analyses share. Nothing
outside an estimator's own file asks which analysis it is; it asks these questions instead.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeVar

import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.selection.measures import Measure, Measures, Predictions, Quantity
from poi_core.selection.sample import Sample
from poi_core.solver.problem import Problem
from poi_core.solver.regression import Regression
from poi_core.solver.solution import Solution

Grid = str | Sequence[float] | Floats
"""Where a path stops: "relative" (placed for us), "paper", or these relative penalties."""

Needs = Literal["classes", "any", "second block"] | None
"""What y is: classes, classes or numbers, a second block of variables, or nothing."""


class Forecast(NamedTuple):
    """What a model says of samples besides their scores, with a row for each."""

    classes: Any = None
    probabilities: pd.DataFrame | None = None
    predictions: Floats | None = None


class Model(Protocol):
    """A fit runs `encode`, `learn`, the solver and `adopt`, in that order."""

    # What the analysis is.

    kind: ClassVar[str]
    """Its short name, as in saved files: "LDA"."""
    needs: ClassVar[Needs]
    criteria: ClassVar[Mapping[str, Quantity]]
    """The numbers from `measure` by which a penalty can be chosen, the default first."""
    least_held_out: ClassVar[int]
    """The fewest samples that a fold should hold out."""
    chance_note: ClassVar[str]
    """A sentence on what chance means in `performance`."""
    saved_fields: ClassVar[Mapping[str, Callable[[Any], Any]]]
    """Its own fitted attributes, without the underscore, and how each is read back from JSON."""

    n_components: int | None
    method: str
    penalty: Any
    relative_penalty: Any
    n_variables: Any
    relax: bool | str
    cv: Any
    rule: str
    grid: Grid
    random_state: Any
    n_jobs: int | None
    n_components_: int
    solutions_: tuple[Solution, ...]

    @property
    def title(self) -> str:
        """Its name in a sentence: "linear discriminant analysis"."""

    @property
    def criterion(self) -> str:
        """The key in `criteria` that is in force."""

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that can solve it: the paper's four, and "POI-R" if it has `regressions`."""

    @property
    def has_ridge(self) -> bool:
        """Whether `ridge` bears on the fit."""

    @property
    def predicts(self) -> bool:
        """Whether it has a response, which its components serve together."""

    @property
    def shown_classes(self) -> list[Any]:
        """A classifier's classes, in the order of the "confusion" matrix from `measure`."""

    @property
    def problem_settings(self) -> Any:
        """Whatever `problems` depends on among the settings that tuning may vary."""

    # Fitting.

    def encode(
        self, X: Any, y: Any, groups: Any = None, covariates: Any = None, *, reset: bool = True
    ) -> Sample:
        """Check the settings and the data. With `reset`, remember names, classes and sizes."""

    def most_components(self, sample: Sample) -> tuple[int, str]:
        """The limit on components, and what sets it."""

    def learn(self, sample: Sample) -> Sample:
        """Learn the preprocessing, and return the sample prepared by it."""

    def prepare(self, sample: Sample) -> Sample:
        """Other samples, prepared as the training samples were."""

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        """An eigenproblem for each block."""

    def regressions(self, prepared: Sample, problems: Sequence[Problem]) -> Sequence[Regression]:
        """The regression form of each of those problems, for "POI-R"."""

    def adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        """Become the fit that these solutions describe."""

    # One block of a fit.

    def names(self, block: int) -> Any:
        """The variables' names, or None if they came without."""

    def adopt_names(self, block: int, names: Any, size: int) -> None:
        """Take the variables from a saved file."""

    def prepared(
        self, X: Any, block: int = 0, groups: Any = None, covariates: Any = None
    ) -> Floats:
        """The user's data, checked and prepared: its usable variables only."""

    def support(self, block: int) -> Mask:
        """Which of all the variables are selected."""

    def weights(self, block: int) -> Floats:
        """The selected variables' weights, a column for each direction found."""

    def in_full(self, block: int, selected: Floats) -> Floats:
        """From a row for each selected variable to a column for every variable."""

    def block_scores(self, prepared: Floats, block: int = 0) -> Floats:
        """A column for each component, zero for any that was lost."""

    # Tuning.

    def regression_variants(self, prepared: Sample) -> list[dict[str, Any]]:
        """The settings among which "POI-R" is tuned besides its penalty."""

    def strata(self, sample: Sample) -> Indices:
        """What the folds should balance."""

    def fold_notes(self, sample: Sample) -> list[str]:
        """What the user should know about folding this sample."""

    def measure(self, prepared: Sample) -> Measures:
        """How well this fit does on held-out samples."""

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        """Those of the measures that need several samples, from each block's scores alone.

        Where folds are tiny, their scores are pooled and measured together.
        """

    def chance(self) -> float | None:
        """What a guess would get by the criterion in force, if that has a plain answer."""

    def calibrate(self, held_out: Sequence[Measures]) -> None:
        """Learn from how fits like this one did on each held-out fold."""

    # Checking and reporting.

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        """What `performance` needs of one split's held-out samples."""

    def performance(self, splits: Sequence[Predictions]) -> list[Measure]:
        """The headline first. Any that judge one component each come last, in order."""

    def permutation_statistic(self, held_out: Sequence[Measures]) -> tuple[str, float]:
        """The name and value of what a permutation test compares. Higher is better."""

    def forecast(self, scores: Floats) -> Forecast:
        """For new samples, from the first block's scores."""

    def component_columns(self) -> dict[str, Floats]:
        """The columns of a table with a row for each component."""

    def methods_sentences(self) -> list[str]:
        """What a methods section must say of its own settings."""


M = TypeVar("M", bound=Model)
