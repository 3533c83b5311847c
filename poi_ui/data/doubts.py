"""What the visitor should check about the data, with the answers that take one click."""

import streamlit as st

from poi_ui.data.controls import bullets
from poi_ui.data.dataset import Dataset


def show_doubts(dataset: Dataset) -> None:
    """Draws nothing for data that raise no doubt."""
    if dataset.doubts:
        st.warning(f"**Please check**\n{bullets(dataset.doubts)}")
