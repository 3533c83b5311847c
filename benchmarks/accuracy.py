"""Held-out accuracy beside other tools, on repeated splits of the sample data."""

import argparse
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.model_selection import ShuffleSplit, StratifiedShuffleSplit
from sklearn.preprocessing import StandardScaler

from benchmarks import accuracy_entrants as entrants
from benchmarks import blocks
from benchmarks.accuracy_entrants import Entrant, Result, Split
from benchmarks.page import DOCS, publish, table
from benchmarks.short_lists import contest_table
from benchmarks.study_folder import folder_studies, sample_studies
from poi_core.threads import one_blas_thread
from tests.samples import FOLDER, load

N_SPLITS, HELD_OUT = 8, 0.3
ANALYSES = ("LDA", "PCA", "CCA", "SIR", "Blocks")
_TUNED = re.compile(r"\n\|[^|]*tuned: (error|median).*")
"""The rows that the page has already, in the contest with the peers."""
Data = tuple[Any, Any]


def khan() -> Data:
    return tuple(map(pd.concat, zip(load("khan_train"), load("khan_test"), strict=True)))


def diets() -> Data:
    genes = pd.read_csv(FOLDER / "nutrimouse_genes.csv", index_col=0)
    return genes.iloc[:, 2:], genes["diet"]


def digit_halves() -> Data:
    pixels = load("digits")[0].to_numpy()[:300].reshape(-1, 8, 8)
    return pixels[:, :, :4].reshape(-1, 32), pixels[:, :, 4:].reshape(-1, 32)


def meat_contents() -> Data:
    return load("tecator")[0], pd.read_csv(FOLDER / "tecator.csv")[["fat", "water", "protein"]]


def diabetes_with_noise() -> Data:
    X, y = load("diabetes")
    return np.hstack([X, np.random.default_rng(0).normal(size=(len(X), 190))]), y


@dataclass(frozen=True)
class Contest:
    analysis: str
    digits: int
    data: dict[str, Callable[[], Data]]
    ours: Callable[..., Any]
    variants: dict[str, dict[str, Any]]
    dense: dict[str, Entrant]
    sparse: dict[str, Entrant]


CONTESTS = [
    Contest(
        "LDA",
        1,
        {
            "Khan": khan,
            "tissue": lambda: load("tissue"),
            "nutrimouse diets": diets,
            "wine": lambda: load("wine"),
            "digits, first 400": lambda: tuple(each[:400] for each in load("digits")),
        },
        entrants.our_lda,
        {"ours": {}, "ours, POI-R": {"method": "POI-R"}, "ours, auto": {"method": "auto"}},
        {"shrinkage LDA": entrants.shrinkage_lda},
        {"shrunken centroids": entrants.centroids, "L1 logistic": entrants.logistic},
    ),
    Contest(
        "CCA",
        3,
        {
            "nutrimouse": lambda: load("nutrimouse"),
            "Tecator": meat_contents,
            "digit halves, first 300": digit_halves,
        },
        entrants.our_cca,
        {
            "ours": {},
            "ours, auto": {"method": "auto"},
            "ours, POI-R": {"method": "POI-R"},
        },
        {},
        {"PMD": entrants.pmd, "IPLS": entrants.ipls},
    ),
    Contest(
        "SIR",
        3,
        {
            "Tecator fat": lambda: load("tecator"),
            "diabetes": lambda: load("diabetes"),
            "diabetes and 190 noise variables": diabetes_with_noise,
        },
        entrants.our_sir,
        {"ours": {}, "ours, auto": {"method": "auto"}},
        {"dense SIR": entrants.dense_sir},
        {},
    ),
]


def splits(contest: Contest, X: Any, y: Any) -> Iterator[Split]:
    """Repeated rows are dropped, or a copy could be trained on and held out at once."""
    fresh = ~pd.DataFrame(X).duplicated().to_numpy()
    X, y = np.asarray(X, dtype=float)[fresh], np.asarray(y)[fresh]
    splitter = StratifiedShuffleSplit if contest.analysis == "LDA" else ShuffleSplit
    for rows in splitter(N_SPLITS, test_size=HELD_OUT, random_state=0).split(X, y):
        second = _scaled(y, *rows) if contest.analysis == "CCA" else (y[rows[0]], y[rows[1]])
        yield Split(*_scaled(X, *rows), *second)


def _scaled(block: Any, train: Any, test: Any) -> Data:
    scaler = StandardScaler().fit(block[train])
    varies = scaler.var_ > 0
    return scaler.transform(block[train])[:, varies], scaler.transform(block[test])[:, varies]


def compete(contest: Contest, split: Split) -> dict[str, Result]:
    """Everyone tuned on the training part; then ours held to each sparse peer's count."""
    with warnings.catch_warnings(), one_blas_thread():
        warnings.simplefilter("ignore")
        results = {name: contest.ours(split, **given) for name, given in contest.variants.items()}
        for name, entrant in (contest.dense | contest.sparse).items():
            results[name] = entrant(split)
        for peer, (variant, given) in product(contest.sparse, contest.variants.items()):
            if given.get("method") != "auto":  # which always chooses its own count
                matched = contest.ours(split, n_variables=results[peer].kept, **given)
                results[f"{variant}, as many as {peer}"] = matched
    return results


def column(contest: Contest, data: Data) -> dict[str, str]:
    """For each entrant, "mean (standard error), variables"."""
    runs = Parallel(-1)(delayed(compete)(contest, split) for split in splits(contest, *data))
    values = pd.DataFrame([{name: each.value for name, each in run.items()} for run in runs])
    kept = pd.DataFrame([{name: np.sum(each.kept) for name, each in run.items()} for run in runs])
    style = f".{contest.digits}f"
    return {
        name: f"{each.mean():{style}} ({each.sem():{style}}), {kept[name].mean():,.0f}"
        for name, each in values.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="analyses, and folders of further studies")
    given = parser.parse_args().names
    folders = [Path(name) for name in given if name not in ANALYSES]
    wanted = [name for name in given if name in ANALYSES] or ANALYSES
    studies = [study for folder in folders for study in folder_studies(folder)]
    if "Blocks" in wanted:
        publish(DOCS / "accuracy.md", "Blocks", blocks.contest_table(folders))
    for analysis in (name for name in wanted if name != "Blocks"):
        name = f"short {analysis}"
        if folders:  # printed only, since a reader of the docs may not have these data
            print(name, contest_table(name, studies), sep="\n", end="\n\n", flush=True)
        else:
            rows = contest_table(name, sample_studies())
            publish(DOCS / "accuracy.md", name, _TUNED.sub("", rows) if analysis == "LDA" else rows)
    for contest in () if folders else CONTESTS:
        if contest.analysis in wanted:
            columns = {name: column(contest, read()) for name, read in contest.data.items()}
            rows = pd.DataFrame(columns).itertuples()
            publish(DOCS / "accuracy.md", contest.analysis, table(["", *columns], rows))


if __name__ == "__main__":
    main()
