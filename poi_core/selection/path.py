"""The fits along a range of penalties."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Generic

from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.selection.parallel import Progress
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.selection.stops import find_stops, gap_notes
from poi_core.selection.trainer import Trainer, count_variables, per_block, stated_by
from poi_core.threads import one_blas_thread


@dataclass(frozen=True, repr=False)
class Path(Generic[M]):
    """Fitted models from the weakest penalty to the strongest.

    Each model's parameters state its stop, and fitting a clone of it gives the same result.
    """

    models: list[M]
    values: list[float]
    counts: list[int]
    kind: str
    template: M
    sample: Sample
    trainer: Trainer[M]
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_one(cls, model: M, template: M, sample: Sample, trainer: Trainer[M]) -> Path[M]:
        """A path whose only stop is this fit."""
        kind, _ = stated_by(model) or ("penalty", 0.0)
        first = model.blocks_[0].solution
        value = len(first.rows) if kind == "n_variables" else getattr(first, kind)
        return cls([model], [value], [count_variables(model)], kind, template, sample, trainer)

    def __repr__(self) -> str:
        return f"Path({len(self.models)} stops, {self.counts[0]} to {self.counts[-1]} variables)"

    @property
    def settings(self) -> list[Any]:
        """Each stop's value of the parameter `kind`: a number, or one for each block."""
        return [getattr(model, self.kind) for model in self.models]

    def only(self, model: M) -> Path[M]:
        """One stop of this path, or a fit from `at`, as a path of its own."""
        return Path.of_one(model, self.template, self.sample, self.trainer)

    def at(self, **penalty: Any) -> M:
        """The exact fit at one `penalty`, `relative_penalty` or `n_variables`."""
        ((kind, value),) = penalty.items()
        held = held_blocks(self.template, len(self.sample.blocks))
        with one_blas_thread():
            if any(each is not None for each in held) and not isinstance(value, tuple | list):
                if kind != self.kind:
                    return self._at_other_scale(kind, value, held)
                value = tuple(value if each is None else each for each in held)
            return self.trainer.fit(kind, value)

    def _at_other_scale(self, kind: str, value: Any, held: tuple[Any, ...]) -> M:
        """Both blocks must be stated alike, so the held one is restated on the asked scale."""
        solutions = [block.solution for block in self.models[0].blocks_]
        restated = [len(s.rows) if kind == "n_variables" else getattr(s, kind) for s in solutions]
        pair = tuple(value if h is None else r for h, r in zip(held, restated, strict=True))
        return self.trainer.fit(kind, pair)


def penalty_path(
    estimator: M,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> Path[M]:
    """Fit the estimator at every penalty of its `grid`, from the weakest to the strongest.

    It costs far less than a fit for each, and gives the same results. Nothing is held out.

    Parameters
    ----------
    estimator : one of our estimators
        Its own penalty is ignored, except to hold one of CCA's blocks still.
    X, y, groups, covariates
        As in the estimator's `fit`.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    Path
        With the fitted `models`, their `counts` of variables, and the `values` of the parameter
        that `kind` names. ``at(n_variables=10)`` gives a fit between the stops.

    Examples
    --------
    >>> from poi_core import SparsePCA, penalty_path, read_table
    >>> path = penalty_path(SparsePCA(1), read_table("sample_data/wine.csv").variables)
    >>> path.counts[0], path.counts[-1], int(path.at(n_variables=4).support_.sum())
    (13, 1, 4)
    """
    template = clone(estimator)
    return follow_path(template, template.check_data(X, y, groups, covariates), progress)


def follow_path(
    template: M,
    sample: Sample,
    progress: Progress | None = None,
    trainer: Trainer[M] | None = None,
    is_brief: bool = False,
) -> Path[M]:
    """The path for a `template` that has checked `sample`. See `Trainer.fit` on brief fits."""
    with one_blas_thread():
        trainer = trainer or Trainer(template, sample)
        held = held_blocks(template, len(sample.blocks))
        solvers, place = trainer.solver.solvers, trainer.method.place_stops
        stops = find_stops(solvers, trainer.raw_solutions, template.grid, held, progress, place)
        models = [
            trainer.fit(stops.kind, setting, is_brief=is_brief)
            for setting in stops.settings.values()
        ]
    if progress:
        progress(1.0)
    counts = list(map(count_variables, models))
    path = Path(models, list(stops.settings), counts, stops.kind, template, sample, trainer)
    return replace(path, notes=gap_notes(stops, counts))


def held_blocks(model: Model, n_blocks: int) -> tuple[Any, ...]:
    """For each block, the penalty at which it is held, or None if it follows the path."""
    kind, value = stated_by(model) or ("", None)
    values = per_block(value, n_blocks)
    if len({each is None for each in values}) == 1:
        return (None,) * n_blocks
    scale = "penalty" if model.grid == "paper" else "relative_penalty"
    if kind != scale:
        raise InputError(f"To hold one block still while the other is tuned, state it as {scale}.")
    return values
