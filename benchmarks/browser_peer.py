"""The drag benchmark's peer: four ready-made charts, drawn again by the rerun of a fragment."""

import json
import os
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st


@st.fragment
def charts(stops: list[list[go.Figure]]) -> None:
    if st.button("Next"):
        st.session_state["step"] += 1
    step = st.session_state.setdefault("step", 0)
    places = [*st.columns(2), *st.columns(2)]
    for index, figure in enumerate(stops[step % len(stops)]):
        figure.layout.meta = step
        places[index].plotly_chart(
            figure, key=f"chart {index}", theme=None, height=figure.layout.height
        )


st.set_page_config(layout="wide")
saved = json.loads(Path(os.environ["POI_FIGURES"]).read_text(encoding="utf-8"))
charts([[go.Figure(figure, skip_invalid=True) for figure in stop] for stop in saved])
