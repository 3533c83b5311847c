"""The home page."""

import streamlit as st

from poi_ui.common.shell import APP_NAME, open_page, page_files
from poi_ui.home import show_demo

ANALYSES = {
    "PCA": ("Find the main patterns", "Any table of numbers."),
    "LDA": ("Separate classes", "A table and a column of classes."),
    "SIR": ("Explain a response", "A table and an outcome, linear or not."),
    "CCA": ("Relate two tables", "Two tables on the same samples."),
}
ELSEWHERE = {
    "Data": ("Upload your own table", "table"),
    "Learn": ("How it works", "school"),
    "Tai-Chi": ("A picture hidden in noise", "contrast"),
    "ICS": ("Look for outliers", "scatter_plot"),
    "Matrices": ("Solve any eigenproblem", "grid_on"),
    "Simulations": ("Test it on a known truth", "science"),
}

with open_page(APP_NAME):
    scripts = page_files()
    st.title("Find the few variables that matter in a wide table", anchor=False)
    st.markdown(
        "Sparse PCA, LDA, SIR and CCA by Penalized Orthogonal Iteration (POI). Drag one slider, "
        "watch variables drop out, and let cross-validation say how many you need."
    )
    for place, (page, (aim, needs)) in zip(st.columns(4), ANALYSES.items(), strict=True):
        with place.container(border=True, height="stretch", gap="xsmall", key=f"card_{page}"):
            st.page_link(
                scripts[page],
                label=f"**{aim}**",
                icon=":material/arrow_forward:",
                icon_position="right",
            )
            st.caption(f"Sparse {page}. {needs}")
    st.space("xxsmall")
    demo = st.container()
    with st.container(horizontal=True):
        for page, (label, icon) in ELSEWHERE.items():
            if page in scripts:
                st.page_link(scripts[page], label=label, icon=f":material/{icon}:")
    with demo:
        show_demo()
