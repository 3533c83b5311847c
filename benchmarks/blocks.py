"""Several blocks: `SparseBlocks` beside DIABLO's recorded figures, on fixed splits.

A folder of further studies may hold liver.csv.gz and liver_clinic.csv.gz, from mixOmics's
liver.toxicity, with the dose as `class`.
"""

import json
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import balanced_accuracy_score

from benchmarks.page import table
from poi_core import SparseBlocks
from poi_core.problems.cca import mean_correlations

SAMPLES = Path(__file__).parents[1] / "sample_data"
HELD_OUT = Path(__file__).with_name("held_out_rows_blocks.json")
COUNTS, NOISE_VARIABLES = (10, 30), 500
STUDIES = {
    "breast": (("breast_mrna", "breast_mirna", "breast_protein"), "subtype"),
    "nutrimouse": (("nutrimouse_genes", "nutrimouse_lipids"), "diet"),
    "liver": (("liver", "liver_clinic"), "class"),
}
DIABLO = {
    "error %": {"breast": (9.4, 9.0), "nutrimouse": (2.7, 3.3), "liver": (18.5, 16.5)},
    "correlation": {"breast": (0.74, 0.83), "nutrimouse": (0.36, 0.54), "liver": (0.64, 0.66)},
}
"""block.splsda of mixOmics 6.35.2 on the same splits, with 10 and 30 variables a block."""


def study(name: str, folders: Sequence[Path] = ()) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """No blocks, if the files are in none of the folders."""
    files, column = STUDIES[name]
    paths = {
        file: path
        for file in files
        for folder in (*folders, SAMPLES)
        for path in folder.glob(f"{file}.csv*")
    }
    tables = {file: pd.read_csv(path, index_col=0) for file, path in paths.items()}
    blocks = {
        file: each.drop(columns=column, errors="ignore").select_dtypes("number").to_numpy(float)
        for file, each in tables.items()
    }
    return blocks, tables[files[0]][column].to_numpy() if tables else np.empty(0)


def figures(name: str, blocks: dict, y: np.ndarray, test: list[int], seed: int) -> Iterator[tuple]:
    train = np.setdiff1d(np.arange(len(y)), test)
    noisy = blocks | {"noise": np.random.default_rng(seed).normal(size=(len(y), NOISE_VARIABLES))}
    for index, count in enumerate((*COUNTS, None)):
        label = f"{count} a block" if count else "tuned"
        for entrant, data in (("ours", blocks), ("ours, with a block of noise", noisy)):
            old, new = ({n: X[rows] for n, X in data.items()} for rows in (train, test))
            model = SparseBlocks(n_variables=count).fit(old, y[train])
            error = 100 - 100 * balanced_accuracy_score(y[test], model.predict(new))
            yield (label, "error %", entrant), error
            if data is blocks:
                scores = list(model.transform_blocks(new).values())
                yield (label, "correlation", entrant), mean_correlations(scores)[0]
        for measure, recorded in DIABLO.items() if count else ():
            yield (label, measure, "DIABLO"), recorded[name][index]


def contest_table(folders: Sequence[Path] = ()) -> str:
    held_out, columns = json.loads(HELD_OUT.read_text()), {}
    for name in STUDIES:
        blocks, y = study(name, folders)
        if blocks:
            with warnings.catch_warnings(action="ignore"):
                runs = [dict(figures(name, blocks, y, t, s)) for s, t in enumerate(held_out[name])]
            columns[name] = {key: np.mean([run[key] for run in runs]) for key in runs[0]}
    frame = pd.DataFrame(columns).sort_index()
    frame["Mean"] = frame.mean(axis=1)
    rows = [
        [f"{label}, {measure}: {entrant}", *(f"{v:.{1 + (measure != 'error %')}f}" for v in row)]
        for (label, measure, entrant), row in frame.iterrows()
    ]
    return table(["", *frame], rows)
