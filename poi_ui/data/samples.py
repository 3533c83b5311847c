"""The bundled data sets. They go through the same reader as a visitor's files."""

import functools
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from sklearn import datasets

from poi_ui.common.locations import SAMPLE_DATA
from poi_ui.data.plan import File, Input, Plan, Settings


class SampleData(NamedTuple):
    title: str
    about: str
    response: str
    two_blocks: bool = False
    layout: str | None = None


SAMPLES = {
    "khan": SampleData(
        "Childhood tumours (Khan)",
        "Gene expression in four kinds of small round blue-cell tumour (Khan et al. 2001).",
        "tumour",
    ),
    "tissue": SampleData("Human tissues", "Gene expression in seven human tissues.", "tissue"),
    "nutrimouse": SampleData(
        "Mouse diets (nutrimouse)",
        "Liver genes and fatty acids of mice of two genotypes on five diets (Martin et al. 2007).",
        "diet",
        two_blocks=True,
    ),
    "tecator": SampleData(
        "Meat spectra (Tecator)",
        "Near-infrared spectra of meat, with its fat, water and protein, from a Tecator Infratec "
        "Food and Feed Analyzer.",
        "fat",
        two_blocks=True,
        layout="curve",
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
_CONTENTS = ("fat", "water", "protein")


@functools.cache
def sample_plan(key: str) -> Plan:
    sample = SAMPLES[key]
    plan = Plan(
        sample.title, _table(key), sample=key, response=sample.response, layout=sample.layout
    )
    if key == "nutrimouse":
        return replace(plan, second=Input(bundled("nutrimouse_lipids.csv")))
    if key == "tecator":
        return plan.setting(second_columns=", ".join(_CONTENTS))
    # Pixels share a unit, and scaling would blow up the nearly blank ones at the edge.
    return replace(plan, settings=Settings(scale="none")) if key == "digits" else plan


@functools.cache
def bundled(name: str) -> File:
    return File(name, (SAMPLE_DATA / name).read_bytes())


def from_frames(name: str, variables: pd.DataFrame, annotations: pd.DataFrame) -> Input:
    """Data in memory as a file, so that an exported script has something to read."""
    frame = pd.concat([annotations, variables], axis=1).rename_axis("sample")
    roles = {"sample": "id"} | dict.fromkeys(map(str, annotations.columns), "annotation")
    options = {"transpose": False, "header": True, "roles": roles}
    if any(getattr(dtype, "ordered", False) for dtype in annotations.dtypes):
        # CSV has no way to state the order of classes.
        content = frame.rename(columns=str).reset_index().to_parquet(index=False)
        return Input(File(f"{name.removesuffix('.csv')}.parquet", content), options)
    return Input(File(name, frame.to_csv().encode()), options)


def _table(key: str) -> Input:
    if key in ("digits", "diabetes"):
        return _from_scikit_learn(key)
    names = {"khan": "khan_train.csv", "nutrimouse": "nutrimouse_genes.csv"}
    table = Input(bundled(names.get(key, f"{key}.csv")))
    return table.having(roles=dict.fromkeys(_CONTENTS, "annotation")) if key == "tecator" else table


def _from_scikit_learn(key: str) -> Input:
    if key == "digits":
        variables, target = datasets.load_digits(return_X_y=True, as_frame=True)
    else:
        variables, target = datasets.load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    variables.index = target.index = variables.index + 1
    table = from_frames(f"{key}.csv", variables, target.to_frame(SAMPLES[key].response))
    if key == "diabetes":
        return table.having(roles={**table.options["roles"], "sex": "variable"})
    return table
