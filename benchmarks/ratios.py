"""Tuned fits that are dear, each beside a yardstick that is timed in the same run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks import blocks
from benchmarks.scaling import correlated_data
from benchmarks.timing import Row, row, timed
from poi_core import SparseBlocks, SparseCCA, SparseLDA, SparseSIR
from poi_core.threads import one_blas_thread


def run(shrink: int = 1) -> list[Row]:
    lda = SparseLDA(method="POI-R")
    for classes in (2, 4):  # load the compiled kernels
        lda.fit(correlated_data("PCA", 40, 20)[0], np.arange(40) % classes)
    tall, ten = _ten_classes(10_000 // shrink, 2_000 // shrink)
    wide, pair = (correlated_data(name, 200, 20_000 // shrink) for name in ("LDA", "CCA"))
    sliced, (breast, subtype) = correlated_data("SIR", 200, 2_000 // shrink), blocks.study("breast")
    side_by_side = np.hstack(list(breast.values()))
    with one_blas_thread():
        return [
            _against(
                "Tuned LDA by POI-R, 10,000 × 2,000, ten classes, against one XᵀX",
                lambda: lda.fit(tall, ten),
                lambda: tall.T @ tall,
                8,
            ),
            _against(
                "Tuned CCA by POI-R, 200 × 20,000 and 200, against tuned LDA of that size",
                lambda: SparseCCA(method="POI-R").fit(*pair),
                lambda: lda.fit(*wide),
                2,
            ),
            _against(
                "Tuned SIR by POI-C, 200 × 2,000, against FastPOI-C",
                lambda: SparseSIR().fit(*sliced),
                lambda: SparseSIR(method="FastPOI-C").fit(*sliced),
                4,
            ),
            _against(
                "Tuned blocks of the breast study, against tuned LDA by POI-R on them side by side",
                lambda: SparseBlocks().fit(breast, subtype),
                lambda: lda.fit(side_by_side, subtype),
                2,
                repeats=5,
            ),
        ]


def _ten_classes(n: int, p: int) -> tuple[np.ndarray, np.ndarray]:
    X, classes = correlated_data("PCA", n, p)[0], np.arange(n) % 10
    X[:, :50] += np.random.default_rng(1).normal(0, 0.5, (10, 50))[classes]
    return X, classes


def _against(
    work: str, ours: Callable[[], Any], yardstick: Callable[[], Any], most: int, repeats: int = 1
) -> Row:
    seconds, unit = timed(ours, repeats)[0], timed(yardstick, max(repeats, 3))[0]
    measured = f"{seconds / unit:.1f}× ({seconds:.2f} s against {unit:.2f} s)"
    return row(work, f"at most {most}× the time", measured, seconds <= most * unit)
