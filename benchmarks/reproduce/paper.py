"""The paper's four tables, ours beside theirs."""

import math
from dataclasses import dataclass

import pandas as pd

from benchmarks.page import table
from benchmarks.reproduce.cells import estimate, label, quoted
from benchmarks.reproduce.runner import Runner
from poi_core.simulations.designs import Design
from poi_core.simulations.published import (
    LDA_DISTANCE,
    LDA_ERROR,
    PCA_LEAST,
    PCA_TUNED,
    PublishedTable,
)

_PAPER_REPETITIONS = 100


@dataclass(frozen=True)
class Cell:
    """One method on one design: our repetitions and the paper's mean."""

    design: Design
    method: str
    ours: pd.Series
    theirs: float

    @property
    def excess(self) -> float:
        return float(self.ours.mean() - self.theirs)

    @property
    def margin(self) -> float:
        return 1.0 if self.ours.name == "error" else 0.02

    @property
    def agrees(self) -> bool:
        """The paper gives no standard error for single cells, so our spread stands in."""
        error = self.ours.std() * math.sqrt(1 / len(self.ours) + 1 / _PAPER_REPETITIONS)
        return self.excess <= max(self.margin, 3 * error)

    def __str__(self) -> str:
        mark = "" if self.agrees else " †"
        return f"{estimate(self.ours)}{mark} / {quoted(self.theirs, str(self.ours.name))}"


def cells(runner: Runner, published: PublishedTable, design: Design) -> list[Cell]:
    row = published.row(design)
    return [
        Cell(design, method, runner.results(design, method)[published.measure], row[method])
        for method in published.methods
    ]


def pca_tuned(runner: Runner) -> str:
    return _beside(runner, PCA_TUNED)


def pca_least(runner: Runner) -> str:
    return _beside(runner, PCA_LEAST)


def lda_distance(runner: Runner) -> str:
    return _beside(runner, LDA_DISTANCE)


def lda_error(runner: Runner) -> str:
    return _beside(runner, LDA_ERROR)


def agreement(runner: Runner) -> str:
    tables = {
        "PCA, tuned distance": PCA_TUNED,
        "PCA, least distance": PCA_LEAST,
        "LDA, distance": LDA_DISTANCE,
        "LDA, error": LDA_ERROR,
    }
    header = ["Table", "Cells", "No worse than the paper", "By the fixed margin alone", "Worse (†)"]
    return table(header, [[name, *_counts(runner, each)] for name, each in tables.items()])


def _counts(runner: Runner, published: PublishedTable) -> list[str]:
    every = [cell for design in published.designs for cell in cells(runner, published, design)]
    worse = [f"{cell.method} in {label(cell.design)}" for cell in every if not cell.agrees]
    close = sum(cell.excess <= cell.margin for cell in every)
    return [str(len(every)), str(len(every) - len(worse)), str(close), "; ".join(worse) or "none"]


def _beside(runner: Runner, published: PublishedTable) -> str:
    rows = [
        [
            label(design),
            *map(str, cells(runner, published, design)),
            *(quoted(published.row(design)[c], published.measure) for c in published.competitors),
        ]
        for design in published.designs
    ]
    return table(["Model", *published.methods, *published.competitors], rows)
