"""The bundled data sets. They go through the same reader as a user's files."""

import functools
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from poi_core.recipe.data import Data
from poi_core.recipe.files import File, Source

_PACKAGE = Path(__file__).resolve().parents[1]
SAMPLE_DATA = next(
    (it for it in [_PACKAGE / "sample_data"] if it.is_dir()), _PACKAGE.parent / "sample_data"
)
"""Inside the package in an installed wheel, and beside it in a checkout."""


class SampleData(NamedTuple):
    title: str
    about: str
    response: str
    n_blocks: int = 1
    layout: str | None = None
    #: What is known of it, so that it opens on no warning: its columns' roles, and the kinds of
    #: finding that `about` explains.
    roles: tuple[tuple[str, str], ...] = ()
    intended: tuple[str, ...] = ()
    #: The files of the study's own test set.
    held_out: tuple[str, ...] = ()


SAMPLES = {
    "khan": SampleData(
        "Childhood tumours (Khan)",
        "Gene expression in four kinds of small round blue-cell tumour (Khan et al. 2001).",
        "tumour",
        held_out=("khan_test.csv",),
    ),
    "tissue": SampleData(
        "Human tissues",
        "Gene expression in seven human tissues. Four of the 189 rows repeat others.",
        "tissue",
        intended=("repeats",),
    ),
    "nutrimouse": SampleData(
        "Mouse diets (nutrimouse)",
        "Liver genes and fatty acids of mice of two genotypes on five diets (Martin et al. 2007).",
        "diet",
        n_blocks=2,
        roles=(("diet", "biology"), ("genotype", "biology")),
    ),
    "breast": SampleData(
        "Breast tumours (TCGA)",
        "Transcripts, microRNAs and proteins in three subtypes of breast cancer, from The Cancer "
        "Genome Atlas (Singh et al. 2019).",
        "subtype",
        n_blocks=3,
        roles=(("subtype", "biology"),),
        held_out=("breast_mrna_test.csv", "breast_mirna_test.csv"),
    ),
    "tecator": SampleData(
        "Meat spectra (Tecator)",
        "Near-infrared spectra of meat, with its fat, water and protein, from a Tecator Infratec "
        "Food and Feed Analyzer. As published, the spectra differ in baseline, and 22 of the 215 "
        "repeat others.",
        "fat",
        n_blocks=2,
        layout="curve",
        roles=(("fat", "outcome"), ("water", "outcome"), ("protein", "outcome")),
        intended=("repeats", "totals"),
    ),
    "wine": SampleData("Wines", "Chemical analyses of wines from three cultivars.", "cultivar"),
    "digits": SampleData(
        "Handwritten digits", "Pictures of digits, 8 × 8 pixels each.", "digit", layout="image"
    ),
    "diabetes": SampleData(
        "Diabetes",
        "Ten baseline measurements of patients, and how the disease progressed in a year.",
        "progression",
    ),
}
_FILES = {
    "khan": ("khan_train.csv",),
    "nutrimouse": ("nutrimouse_genes.csv", "nutrimouse_lipids.csv"),
    "breast": ("breast_mrna.csv", "breast_mirna.csv", "breast_protein.csv"),
}
_CONTENTS = ("fat", "water", "protein")


@functools.cache
def sample_data(key: str) -> Data:
    others = (Source(bundled(name)) for name in _FILES.get(key, ())[1:])
    data = Data(SAMPLES[key].title, (_table(key), *others), sample=key)
    if key == "tecator":
        return data.replace(second_columns=", ".join(_CONTENTS))
    # Pixels share a unit, and scaling would blow up the nearly blank ones at the edge.
    return data.preparing(0, {"scale": "none"}) if key == "digits" else data


@functools.cache
def bundled(name: str) -> File:
    return File.of(name, (SAMPLE_DATA / name).read_bytes())


def from_frames(name: str, variables: pd.DataFrame, annotations: pd.DataFrame) -> Source:
    """Data in memory as a file, so that an exported script has something to read."""
    frame = pd.concat([annotations, variables], axis=1).rename_axis("sample")
    roles = {"sample": "id"} | dict.fromkeys(map(str, annotations.columns), "annotation")
    options = {"transpose": False, "header": True, "roles": roles}
    if any(getattr(dtype, "ordered", False) for dtype in annotations.dtypes):
        # CSV has no way to state the order of classes.
        content = frame.rename(columns=str).reset_index().to_parquet(index=False)
        return Source(File.of(f"{name.removesuffix('.csv')}.parquet", content), options)
    return Source(File.of(name, frame.to_csv().encode()), options)


def _table(key: str) -> Source:
    if key in ("digits", "diabetes"):
        return _from_scikit_learn(key)
    table = Source(bundled(_FILES.get(key, [f"{key}.csv"])[0]))
    return table.having(roles=dict.fromkeys(_CONTENTS, "annotation")) if key == "tecator" else table


def _from_scikit_learn(key: str) -> Source:
    from sklearn import datasets  # slow to import, and only two samples need it

    if key == "digits":
        variables, target = datasets.load_digits(return_X_y=True, as_frame=True)
    else:
        variables, target = datasets.load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    variables.index = target.index = variables.index + 1
    table = from_frames(f"{key}.csv", variables, target.to_frame(SAMPLES[key].response))
    if key == "diabetes":
        return table.having(roles={**table.options["roles"], "sex": "variable"})
    return table
