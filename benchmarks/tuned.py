"""A tuned POI-R fit against R's cv.glmnet, and tuned SIR against the paper's method.

The environment variable STUDIES may name a folder of further studies, whose rows are only printed.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.study_folder import RealStudy, folder_studies, sample_studies
from benchmarks.timing import Row, row, timed
from poi_core import SparseLDA, SparseSIR

_ROUNDS = 7
_GLMNET = """
suppressMessages(library(glmnet))
given <- commandArgs(TRUE)
y <- factor(scan(given[2], quiet = TRUE))
X <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), length(y), byrow = TRUE)
family <- if (nlevels(y) == 2) "binomial" else "multinomial"
fit <- function() suppressWarnings(
  cv.glmnet(X, y, family = family, type.multinomial = "grouped", nfolds = 5))
set.seed(0)
cat(median(replicate(as.integer(given[3]), system.time(fit())[["elapsed"]])))
"""


def run() -> list[Row]:
    if folder := os.environ.get("STUDIES"):
        for each in _rows(folder_studies(Path(folder))):
            print(*each.values(), sep=" | ")
    return _rows(sample_studies())


def _rows(studies: list[RealStudy]) -> list[Row]:
    responses = {each.X.shape: each for each in reversed(studies) if each.analysis == "SIR"}
    slow = [each for each in responses.values() if each.X.size > 10_000]
    return [*(_lda(each) for each in studies if each.analysis == "LDA"), *map(_sir, slow)]


def _lda(study: RealStudy) -> Row:
    work, target = f"Tuned LDA by POI-R on {_sized(study)}", "faster than cv.glmnet"
    ours, theirs = _seconds(SparseLDA(method="POI-R"), study, _ROUNDS), _glmnet_seconds(study)
    if isinstance(theirs, str):
        return row(work, target, f"skipped: {theirs}", None)
    return row(
        work, target, f"{theirs / ours:.2f}× ({ours:.3f} s against {theirs:.3f} s)", ours < theirs
    )


def _sir(study: RealStudy) -> Row:
    ours, papers = (
        _seconds(SparseSIR(1, method="POI-R"), study, 3),
        _seconds(SparseSIR(1), study, 1),
    )
    measured = f"{papers / ours:.1f}× ({ours:.2f} s against {papers:.1f} s)"
    work = f"Tuned SIR by POI-R on {_sized(study)}, d = 1"
    return row(work, "10× faster than by POI-C", measured, 10 * ours <= papers)


def _seconds(model: SparseLDA | SparseSIR, study: RealStudy, rounds: int) -> float:
    SparseLDA(n_variables=2).fit(np.eye(6), [0, 1] * 3)  # load the compiled kernel
    return timed(lambda: model.fit(study.X, study.y), rounds)[0]


def _glmnet_seconds(study: RealStudy) -> float | str:
    """Or why there are none."""
    if shutil.which("Rscript") is None:
        return "it needs R with glmnet (r-cran-glmnet)"
    with tempfile.TemporaryDirectory() as name:
        script, X, y = (Path(name, each) for each in ("time.R", "X", "y"))
        script.write_text(_GLMNET)
        study.X.tofile(X)
        np.savetxt(y, pd.factorize(study.y)[0], "%d")
        done = subprocess.run(
            ["Rscript", script, X, y, str(_ROUNDS)], capture_output=True, text=True
        )
    if done.returncode:
        return f"R said “{' '.join(done.stderr.split())[:120]}”"
    return float(done.stdout)


def _sized(study: RealStudy) -> str:
    return "{} ({:,} × {:,})".format(study.name, *study.X.shape)
