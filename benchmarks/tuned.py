"""A tuned POI-R fit against R's cv.glmnet.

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
from poi_core import SparseLDA

_TURNS, _ROUNDS = 3, 5
_GLMNET = """
suppressMessages(library(glmnet))
given <- commandArgs(TRUE)
y <- factor(scan(given[2], quiet = TRUE))
X <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), length(y), byrow = TRUE)
family <- if (nlevels(y) == 2) "binomial" else "multinomial"
set.seed(0)
folds <- rank(as.integer(y), ties.method = "random") %% 5 + 1
fit <- function() suppressWarnings(
  cv.glmnet(X, y, family = family, type.multinomial = "grouped", foldid = folds))
cat(median(replicate(as.integer(given[3]), system.time(fit())[["elapsed"]])))
"""


def run() -> list[Row]:
    if folder := os.environ.get("STUDIES"):
        for each in _rows(folder_studies(Path(folder))):
            print(*each.values(), sep=" | ")
    return _rows(sample_studies())


def _rows(studies: list[RealStudy]) -> list[Row]:
    return [_lda(each) for each in studies if each.analysis == "LDA"]


def _lda(study: RealStudy) -> Row:
    work, target = f"Tuned LDA by POI-R on {_sized(study)}", "3× as fast as cv.glmnet"
    if shutil.which("Rscript") is None:
        return row(work, target, "skipped: it needs R with glmnet (r-cran-glmnet)", None)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "time.R").write_text(_GLMNET)
        study.X.tofile(Path(folder, "X"))
        np.savetxt(Path(folder, "y"), pd.factorize(study.y)[0], "%d")
        peer = ["Rscript", "time.R", "X", "y", str(_ROUNDS)]
        return row(work, target, *_race(SparseLDA(method="POI-R"), study, peer, folder, 3))


def _race(
    model: SparseLDA, study: RealStudy, peer: list[str], folder: str, factor: float
) -> tuple[str, bool | None]:
    """The `peer` command prints its seconds. The two take turns, as the machine's speed drifts."""
    model.fit(study.X, study.y)  # load the compiled kernels
    turns = []
    for _ in range(_TURNS):
        done = subprocess.run(peer, capture_output=True, text=True, cwd=folder)
        if done.returncode:
            return f"skipped: the peer said “{' '.join(done.stderr.split())[-120:]}”", None
        turns.append((timed(lambda: model.fit(study.X, study.y), _ROUNDS)[0], float(done.stdout)))
    ours, theirs = np.median(turns, axis=0)
    return f"{theirs / ours:.2f}× ({ours:.3f} s against {theirs:.3f} s)", bool(
        factor * ours < theirs
    )


def _sized(study: RealStudy) -> str:
    return "{} ({:,} × {:,})".format(study.name, *study.X.shape)
