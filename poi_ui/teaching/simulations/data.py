"""A simulated draw as tables: to download, or to open in its analysis page."""

import io
import zipfile

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.for_pages import to_csv_bytes
from poi_core.simulations.designs import Design
from poi_core.simulations.simulation import Draw, Simulation
from poi_ui.common.shell import page_files, pressed
from poi_ui.data.store import offer_dataset


def variable_names(simulation: Simulation) -> list[list[str]]:
    return [
        [f"{letter}{i + 1}" for i in range(len(truth))]
        for letter, truth in zip("xy", simulation.truths, strict=False)
    ]


def show_data_buttons(design: Design, simulation: Simulation, seed: int) -> None:
    page = design.model.analysis
    with st.container(horizontal=True):
        st.download_button(
            "Download this draw",
            lambda: archive(simulation),
            f"{design.name.lower().replace(' ', '-')}-seed-{seed}.zip",
            "application/zip",
            help="The training set, the tuning set and the true eigenvectors, as CSV files.",
            on_click="ignore",
        )
        if pressed(
            f"Open in the {page} page",
            help="Analyse the training set as you would real data: scaled, and cross-validated.",
        ):
            offer_dataset(f"{design.name}, seed {seed}", *_tables(simulation, simulation.training))
            st.switch_page(page_files()[page], query_params=_page_settings(design))


def archive(simulation: Simulation) -> bytes:
    files = {"truth.csv": _truth(simulation)}
    for name, sample in (("training", simulation.training), ("tuning", simulation.tuning)):
        variables, annotations, second_block = _tables(simulation, sample)
        files[f"{name}.csv"] = pd.concat([annotations, variables], axis=1)
        if second_block is not None:
            files[f"{name}_second_block.csv"] = second_block
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, frame in files.items():
            bundle.writestr(name, to_csv_bytes(frame))
    return buffer.getvalue()


def _tables(
    simulation: Simulation, sample: Draw
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
    """Variables, annotations and the second block."""
    index = pd.Index([f"S{i + 1}" for i in range(len(sample.X))], name="sample")
    blocks = [
        pd.DataFrame(values, index, names)
        for values, names in zip(sample, variable_names(simulation), strict=False)
    ]
    annotations = pd.DataFrame(index=index)
    if len(blocks) == 2:
        return blocks[0], annotations, blocks[1]
    if sample.y is not None and sample.y.dtype.kind == "i":
        annotations["class"] = [f"class {code + 1}" for code in sample.y]
    elif sample.y is not None:
        annotations["response"] = sample.y
    return blocks[0], annotations, None


def _truth(simulation: Simulation) -> pd.DataFrame:
    names = pd.Index(np.concatenate(variable_names(simulation)), name="variable")
    columns = [f"eigenvector {j + 1}" for j in range(simulation.truth.shape[1])]
    return pd.DataFrame(np.vstack(simulation.truths), names, columns)


def _page_settings(design: Design) -> dict[str, str]:
    parameters = design.estimator("POI-C").get_params()
    names = {"n_components": "components", "kernel": "kernel", "n_slices": "slices"}
    return {link: str(parameters[name]) for name, link in names.items() if parameters.get(name)}
