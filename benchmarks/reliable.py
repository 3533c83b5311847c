"""Planted variables on real covariances: `python -m benchmarks.reliable [FOLDER]`.

The folder is as in `benchmarks.study_folder`. The peer, ipss, is run if it is installed.
"""

import sys
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.page import DOCS, publish, table
from benchmarks.study_folder import folder_studies, sample_studies
from poi_core import SparseLDA, reliable_variables
from poi_core.threads import one_blas_thread

SAMPLES, VARIABLES, PLANTED, DRAWS, NOMINAL = 60, 2_000, 20, 10, 0.1


def planted(study, seed, shift):
    """Rows less their class means, with new classes and 20 variables shifted in one."""
    random, frame = np.random.default_rng(seed), pd.DataFrame(study.X[:, :VARIABLES])
    values = (frame - frame.groupby(study.y).transform("mean")).to_numpy()
    X, y = values[random.choice(len(values), SAMPLES, replace=False)], np.arange(SAMPLES) % 2
    true = random.choice(X.shape[1], PLANTED, replace=False)
    X[np.ix_(y == 1, true)] += shift * X[:, true].std(axis=0)
    return X, y, true


def _ours(X, y):
    return np.flatnonzero(reliable_variables(SparseLDA(), X, y)["fdr"] <= NOMINAL)


def _tuned(X, y):
    return np.flatnonzero(SparseLDA(method="POI-R").fit(X, y).support_)


def _ipss(X, y):
    from ipss import ipss

    return np.array(ipss(X, y, selector="l1", target_fdr=NOMINAL)["selected_features"])


def _trial(select, study, draws):
    rows = []
    for seed in range(draws):
        X, y, true = planted(study, seed, 1.0)
        start = time.process_time()
        found = select(X, y)
        hits = np.isin(found, true).sum()
        rows.append(
            [(len(found) - hits) / max(len(found), 1), hits / PLANTED, time.process_time() - start]
        )
    return "{:.0%}, {:.0%}, {:.1f} s".format(*np.mean(rows, axis=0))


def trial(studies, draws=DRAWS):
    entrants = {"`reliable_variables`": _ours, "The tuned POI-R list": _tuned}
    if find_spec("ipss"):
        entrants['ipss, `selector="l1"`'] = _ipss
    rows = [
        [name, *(_trial(select, each, draws) for each in studies)]
        for name, select in entrants.items()
    ]
    empty = (
        sum(not len(_ours(*planted(each, seed, 0)[:2])) for seed in range(draws))
        for each in studies
    )
    rows.append(
        ["`reliable_variables` with no shift: empty lists", *(f"{n} of {draws}" for n in empty)]
    )
    return table(["", *(each.name for each in studies)], rows)


def main():
    found = folder_studies(Path(sys.argv[1])) if len(sys.argv) > 1 else sample_studies()
    studies = [each for each in found if each.analysis == "LDA" and len(each.X) >= SAMPLES]
    with warnings.catch_warnings(action="ignore"), one_blas_thread():
        publish(DOCS / "variables.md", "reliable", trial(studies))


if __name__ == "__main__":
    main()
