"""The four steps of preprocessing."""

import streamlit as st

from poi_ui.data.controls import setting
from poi_ui.data.store import Store

_STEPS = {
    "impute": (
        "1\\. Fill missing cells with",
        {"mean": "The mean", "median": "The median", "half-minimum": "Half the minimum"},
        "Taken over the variable's other cells. Half the smallest positive value suits amounts "
        "that are missing because they were too low to detect.",
    ),
    "normalize": (
        "2\\. Normalise each sample",
        {
            "none": "No",
            "sum": "By its total",
            "median": "By its median",
            "quotient": "By probabilistic quotient",
        },
        "Removes differences in dilution or sequencing depth. The quotient is the sample's "
        "median ratio to the median sample.",
    ),
    "transformation": (
        "3\\. Transform",
        {"none": "No", "log": "Logarithm", "clr": "Centred log-ratio"},
        "The logarithm tames long tails; the centred log-ratio is for parts of a whole. A zero "
        "first becomes half the variable's smallest positive value.",
    ),
    "scale": (
        "4\\. Centre, and scale",
        {"unit": "To unit variance", "pareto": "Pareto", "none": "No scaling"},
        "Unit variance gives every variable the same weight. Pareto divides by the square root "
        "of the standard deviation. Without scaling, variables with large values dominate.",
    ),
}


def show_preparing(store: Store) -> None:
    plan = store.plan()
    for column, (name, (label, choices, help)) in zip(st.columns(4), _STEPS.items(), strict=True):
        column.radio(
            label, list(choices), format_func=choices.__getitem__, help=help, **setting(plan, name)
        )
    st.caption(
        "Cross-validation learns these steps afresh in each training fold, so that held-out "
        "samples never shape them."
    )
