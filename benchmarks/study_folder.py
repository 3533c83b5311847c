"""The studies that short lists are judged on: the sample data, or a folder of one's own.

In a folder, each CSV (plain or gzipped) has a sample ID in its first column. One with a column
`class` is a study for LDA and PCA. Two with the same IDs, whose names agree up to the first
underscore, are a pair for CCA, the wider first, and the second's first four columns are responses
for SIR. `held_out_rows.json` may list, under a file's name, the rows that each split holds out.
"""

import json
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import ShuffleSplit, StratifiedShuffleSplit

from tests.samples import FOLDER, load

N_SPLITS, HELD_OUT, _RESPONSES = 10, 0.3, 4


@dataclass(frozen=True)
class RealStudy:
    name: str
    analysis: str
    X: np.ndarray
    y: Any
    held_out: list[list[int]] | None = None

    def splits(self) -> list[tuple[np.ndarray, np.ndarray]]:
        everyone = np.arange(len(self.X))
        if self.held_out:
            return [(np.setdiff1d(everyone, rows), np.array(rows)) for rows in self.held_out]
        splitter = StratifiedShuffleSplit if self.analysis == "LDA" else ShuffleSplit
        return list(splitter(N_SPLITS, test_size=HELD_OUT, random_state=0).split(everyone, self.y))


def sample_studies() -> list[RealStudy]:
    khan = [pd.concat(each) for each in zip(load("khan_train"), load("khan_test"), strict=True)]
    (genes, lipids), (spectra, fat) = load("nutrimouse"), load("tecator")
    diets = pd.read_csv(FOLDER / "nutrimouse_genes.csv")["diet"]
    contents = pd.read_csv(FOLDER / "tecator.csv")[["fat", "water", "protein"]]
    fresh = ~spectra.duplicated().to_numpy()  # a copy could be trained on and held out at once
    tables = [
        ("Khan", "LDA", *khan),
        ("tissue", "LDA", *load("tissue")),
        ("nutrimouse diets", "LDA", genes, diets),
        ("nutrimouse", "CCA", genes, lipids),
        ("Tecator", "CCA", spectra[fresh], contents[fresh]),
        ("Tecator fat", "SIR", spectra[fresh], fat[fresh]),
        ("diabetes", "SIR", *load("diabetes")),
        ("nutrimouse C16.0", "SIR", genes, lipids["C16.0"]),
    ]
    return [RealStudy(name, kind, X.to_numpy(float), y.to_numpy()) for name, kind, X, y in tables]


def folder_studies(folder: Path) -> list[RealStudy]:
    paths = sorted((*folder.glob("*.csv"), *folder.glob("*.csv.gz")))
    tables = {path.name.split(".")[0]: pd.read_csv(path, index_col=0) for path in paths}
    tables = {name: each for name, each in tables.items() if "subtype" not in each}
    listing = folder / "held_out_rows.json"
    rows = json.loads(listing.read_text()) if listing.exists() else {}
    numbers = {name: each.drop(columns="class", errors="ignore") for name, each in tables.items()}

    def study(name: str, analysis: str, first: str, y: Any) -> RealStudy:
        return RealStudy(
            name, analysis, numbers[first].to_numpy(float), y.to_numpy(), rows.get(first)
        )

    studies = [study(n, "LDA", n, each["class"]) for n, each in tables.items() if "class" in each]
    for first, second in combinations(sorted(tables, key=lambda n: -numbers[n].shape[1]), 2):
        Y, stem = numbers[second], first.split("_")[0]
        if stem == second.split("_")[0] and Y.index.equals(tables[first].index):
            studies.append(study(stem, "CCA", first, Y))
            studies += [
                study(f"{stem} {name}", "SIR", first, Y[name]) for name in Y.columns[:_RESPONSES]
            ]
    if not studies:
        raise SystemExit(f"{folder} holds no study.\n\n{__doc__}")
    return studies
