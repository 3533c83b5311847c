"""The fits along a range of penalties."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.selection.model import M, Model, Sample, Trainer, per_block
from poi_core.selection.parallel import Progress
from poi_core.selection.stops import place_stops
from poi_core.solver.methods import paper_grid
from poi_core.solver.stated_penalty import KINDS, StatedPenalty, stated_penalty
from poi_core.threads import one_blas_thread

_SLOW_STEPS = 100
_DEAR_ENTRIES = 40_000


@dataclass(frozen=True)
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

    @property
    def settings(self) -> list[Any]:
        """Each stop's value of the parameter `kind`: a number, or a pair for two blocks."""
        return [getattr(model, self.kind) for model in self.models]

    @property
    def notes(self) -> list[str]:
        is_placed = self.template.grid == "relative" and len(self.models) > 1
        if not (is_placed and _creeps(self.trainer, self.kind, self.settings[1])):
            return []
        return [
            f"No penalty was tried between {self.counts[1]:,} variables and all "
            f"{self.counts[0]:,}, because POI creeps there. Ask for a number of variables in that "
            "range, or use Fast POI."
        ]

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
        solutions = self.models[0].solutions_
        restated = [len(s.rows) if kind == "n_variables" else getattr(s, kind) for s in solutions]
        pair = tuple(value if h is None else r for h, r in zip(held, restated, strict=True))
        return self.trainer.fit(kind, pair)


def penalty_path(
    estimator: M, X: Any, y: Any = None, *, progress: Progress | None = None
) -> Path[M]:
    template = clone(estimator)
    return follow_path(template, template._encode(X, y), progress)


def follow_path(
    template: M, sample: Sample, progress: Progress | None = None, trainer: Trainer[M] | None = None
) -> Path[M]:
    """The path for a `template` that has already encoded `sample`."""
    with one_blas_thread():
        trainer = trainer or Trainer(template, sample)
        held = held_blocks(template, len(sample.blocks))
        kind = "penalty" if template.grid == "paper" else "relative_penalty"
        follow = _paper_stops if template.grid == "paper" else _relative_stops
        stops = follow(trainer, held, progress)
    if progress:
        progress(1.0)
    models = list(stops.values())
    counts = [_count(model) for model in models]
    return Path(models, list(stops), counts, kind, template, sample, trainer)


def held_blocks(model: Model, n_blocks: int) -> tuple[Any, ...]:
    """For each block, the penalty at which it is held, or None if it follows the path."""
    stated = stated_penalty({kind: getattr(model, kind) for kind in KINDS})
    values = per_block(stated[1], n_blocks) if stated else (None,) * n_blocks
    if all(value is not None for value in values):
        return (None,) * n_blocks
    scale = "penalty" if model.grid == "paper" else "relative_penalty"
    if stated and stated[0] != scale and any(value is not None for value in values):
        raise InputError(f"To hold one block still while the other is tuned, state it as {scale}.")
    return values


def _relative_stops(
    trainer: Trainer[M], held: tuple[Any, ...], progress: Progress | None
) -> dict[float, M]:
    kind, unsettled, slow = "relative_penalty", set(), set()

    def setting(value: float) -> Any:
        is_linked = all(each is None for each in held)
        return value if is_linked else tuple(value if each is None else each for each in held)

    def count_at(value: float) -> int:
        outcomes = zip(trainer.outcomes(kind, setting(value)), held, strict=True)
        moving = [outcome for outcome, each in outcomes if each is None]
        if value and not all(outcome.converged for outcome in moving):
            unsettled.add(value)
        if _creeps(trainer, kind, setting(value)):
            slow.add(value)
        return sum(len(outcome.rows) for outcome in moving)

    if isinstance(trainer.model.grid, str):
        fewest = trainer.model.n_components_ * held.count(None)
        values = place_stops(count_at, fewest, progress, slow)
    else:
        values = sorted({StatedPenalty.checked(kind, value).value for value in trainer.model.grid})
    # POI has no fixed point at some penalties. They make poor stops, unless little else is left.
    if 4 * len(unsettled.intersection(values)) < len(values):
        values = [value for value in values if value not in unsettled]
    return {value: trainer.fit(kind, setting(value)) for value in values}


def _creeps(trainer: Trainer[M], kind: str, setting: Any) -> bool:
    """Whether this fit took many steps, each on a large part of B's factor.

    That happens when the eigenvalues nearly tie, as SIR's do on a wide table, and it only gets
    worse at weaker penalties.
    """
    return any(
        outcome.steps > _SLOW_STEPS and len(outcome.rows) * problem.B.G.shape[1] > _DEAR_ENTRIES
        for problem, outcome in zip(trainer.problems, trainer.outcomes(kind, setting), strict=True)
    )


def _paper_stops(
    trainer: Trainer[M], held: tuple[Any, ...], progress: Progress | None
) -> dict[float, M]:
    tops = [trainer.solver(i).lambda_max if each is None else 0.0 for i, each in enumerate(held)]
    shares, fits = paper_grid(1.0).tolist(), {}
    for index, share in enumerate(shares):
        levels = [
            share * top if each is None else each for top, each in zip(tops, held, strict=True)
        ]
        fits[levels[held.index(None)]] = trainer.fit(
            "penalty", tuple(levels) if len(levels) > 1 else levels[0]
        )
        if progress:
            progress(index / len(shares))
    return fits


def _count(model: Model) -> int:
    return sum(len(solution.rows) for solution in model.solutions_)
