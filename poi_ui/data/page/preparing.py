"""The steps of preprocessing, and the ones that are usual for these data."""

from typing import Any

import streamlit as st

from poi_core import InputError, suggest_preprocessing
from poi_core.for_pages import SCALES, briefly
from poi_core.recipe.data import Data
from poi_core.wording import quoted
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking, bound
from poi_ui.data.store import Store
from poi_ui.visit.memory import kept

_FILTERS = {
    "max_missing": (
        "Missing in at most",
        (1.0, 0.5, 0.3, 0.2, 0.1, 0.05, 0.0),
        "A variable that is missing in a larger share of the samples is set aside.",
    ),
    "min_prevalence": (
        "Found in at least",
        (0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95),
        "A variable that is measured and not zero in a smaller share of the samples is set aside.",
    ),
    "min_count": (
        "Counts of at least",
        (0.0, 1.0, 5.0, 10.0, 20.0, 50.0),
        "For counts: a variable is set aside unless it has this many, at the median depth, in "
        "three samples (in 5% of a large study).",
    ),
    "drop_low_variance": (
        "Leave out the least variable",
        (0.0, 0.1, 0.25, 0.5, 0.75, 0.9),
        "The share of variables to set aside, by their variance just before scaling.",
    ),
}
_STEPS = {
    "normalize": (
        "2\\. Normalise each sample",
        {
            "none": "No",
            "sum": "By its total",
            "median": "By its median",
            "quotient": "By probabilistic quotient",
            "tmm": "By TMM (for counts)",
            "rarefy": "Rarefy to one depth",
        },
        "Removes differences in dilution or sequencing depth, going by the measured cells. The "
        "quotient is the sample's median ratio to the median sample. TMM is a depth that a few "
        "huge genes cannot skew. Rarefying draws the same "
        "number of counts from each sample, for when depth follows the classes.",
    ),
    "transformation": (
        "3\\. Transform",
        {
            "none": "No",
            "log": "Logarithm",
            "clr": "Centred log-ratio",
            "log-cpm": "Log counts per million",
            "snv": "Standard normal variate",
        },
        "The logarithm tames long tails; the centred log-ratio is for parts of a whole. For both, "
        "a zero first becomes half the variable's smallest positive value. The standard normal "
        "variate centres and scales each spectrum.",
    ),
    "impute": (
        "4\\. Fill missing cells with",
        {
            "mean": "The mean",
            "median": "The median",
            "half-minimum": "Half the minimum",
            "minimum": "The minimum",
            "knn": "The nearest samples",
        },
        "Half the smallest positive value suits amounts that were too low to detect, and the "
        "minimum suits their logarithms. With the mean of the five nearest samples, a saved "
        "analysis has to hold the training samples.",
    ),
    "scale": (
        "5\\. Centre, and scale",
        {"unit": "To unit variance", "pareto": "Pareto", "none": "No scaling"},
        "Unit variance gives every variable the same weight. Pareto divides by the square root "
        "of the standard deviation. Without scaling, variables with large values dominate.",
    ),
}
_QC_LIMITS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_MOST_LABELS = 30


def show_preparing(store: Store) -> None:
    data, block = store.data(), 0
    if (count := max(len(data.tables), 2 if data.second_columns else 1)) > 1:
        names = [each.file.name for each in data.tables] + ["the second block"]
        help = "Each block has its own steps. One that was given none follows the first."
        style: dict[str, Any] = {"format_func": names.__getitem__, "width": 300, "help": help}
        block = st.selectbox("Steps for", range(count), **style, **kept(f"data_block_{count}"))
    _show_block(data, block, _show_suggestion(store, block) == "counts")
    if block == 0:
        _show_qc(store, data)
    st.caption(
        "Cross-validation learns these steps afresh in each training fold, so that held-out "
        "samples never shape them."
    )


def _show_block(data: Data, block: int, are_counts: bool) -> None:
    chosen = data.steps_of(block)

    def tied(name: str) -> dict[str, Any]:
        return {
            "key": f"{name}_{block}" if block else name,
            "value": chosen[name],
            "change": lambda data, value: data.preparing(block, {name: value}),
        }

    filters, *columns = st.columns(5)
    with filters:
        st.markdown(":small[1\\. Filter variables]")
        for name, (label, shares, help) in _FILTERS.items():
            if name == "min_count" and not (are_counts or chosen[name]):
                continue
            options = dict.fromkeys([*shares, chosen[name]])
            shown = "{:g}".format if name == "min_count" else _percent
            bound(st.selectbox, label, options, format_func=shown, help=help, **tied(name))
    for column, (name, (label, choices, help)) in zip(columns, _STEPS.items(), strict=True):
        with column:
            style: dict[str, Any] = {"format_func": choices.__getitem__, "help": help}
            bound(st.radio, label, list(choices), **style, **tied(name))


def _show_suggestion(store: Store, block: int) -> str | None:
    """Returns the kind of the values."""
    try:
        dataset = store.dataset(block + 1)
    except InputError as error:
        st.error(plain_markdown(str(error)))
        return None
    table, stated = dataset.tables[block], store.data().scale_of(block)
    inferred = cached((dataset.digest, "scale", block), lambda: dataset.scale_of(block))
    kind, reason, steps = cached(
        (dataset.digest, "suggestion", block), lambda: suggest_preprocessing(table, stated)
    )
    names = {"auto": f"{SCALES[inferred.name]} (inferred)"} | SCALES
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        bound(
            st.selectbox,
            "The values are",
            list(names),
            key=f"measured_as_{block}",
            value=stated,
            change=lambda data, scale: data.measuring(block, scale),
            format_func=names.__getitem__,
            width=330,
            help="This decides the suggested steps, the test of each variable, and whether there "
            "are fold changes. If the values are logged, say to which base.",
        )
        if not (words := ", ".join(briefly(steps))):
            st.caption(dataset.scales[block].reason, width="stretch")
            return kind
        st.markdown(f"{reason} Suggested: **{words}**.", width="stretch")
        if steps.get_params() == store.data().steps_of(block):
            st.markdown(":green[:material/check: In use]", width="content")
        else:
            asking(
                "Use the suggested steps",
                f"suggested_{block}",
                lambda data: data.preparing(block, steps.get_params()),
            )
    return kind


def _show_qc(store: Store, data: Data) -> None:
    annotations = store.whole_table().annotations.select_dtypes(exclude="number")
    marks = {
        f"{quoted(name)} is {quoted(label)}": (name, label)
        for name, column in annotations.iloc[:, :_MOST_LABELS].items()
        for label, count in column.value_counts().head(_MOST_LABELS).items()
        if 3 <= count < len(column) and isinstance(label, str)
    }
    if not marks or (data.sample and not data.qc_samples):
        return
    shown = next((text for text, mark in marks.items() if mark == data.qc_samples), None)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.selectbox,
            "Filter by QC samples",
            marks,
            key="qc",
            value=shown,
            change=lambda data, text: data.replace(qc_samples=marks.get(text)),
            index=None,
            placeholder="There are none",
            width=400,
            help="Repeated measurements of one pooled sample. Variables that vary too much among "
            "them, or are measured in under half, are left out, and then so are these samples.",
        )
        if shown:
            bound(
                st.selectbox,
                "Relative SD at most",
                dict.fromkeys([*_QC_LIMITS, data.max_qc_rsd]),
                key="max_qc_rsd",
                value=data.max_qc_rsd,
                change=lambda data, limit: data.replace(max_qc_rsd=limit),
                format_func=_percent,
                width=200,
            )
            bound(
                st.toggle,
                "Keep them in the PCA",
                key="keep_qc",
                value=data.keep_qc,
                change=lambda data, keep: data.replace(keep_qc=keep),
                width=240,
                help="They should lie close together, near the centre. An analysis with a "
                "response leaves them out in any case.",
            )


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
