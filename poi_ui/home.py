"""The home page: what to analyse, a small live example, and what to teach with."""

import streamlit as st

from poi_core import SparseLDA
from poi_core.recipe.files import File
from poi_core.recipe.setup import Inputs
from poi_core.running.fitting import Fitting
from poi_ui import live
from poi_ui.common.shell import APP_NAME, heading, open_page, page_files
from poi_ui.data.loading import open_file
from poi_ui.data.sources import upload_help
from poi_ui.data.store import sample_dataset
from poi_ui.data.uploads import uploader
from poi_ui.visit.worker import PageWorker

_HAS_FILE = "home.has_file"
_AXES = ["Direction 1", "Direction 2", "Direction 3"]
_ANALYSES = {
    "PCA": ("Find the main patterns", "Any table of numbers."),
    "LDA": ("Separate classes", "A table and a column of classes."),
    "SIR": ("Explain a response", "A table and any outcome."),
    "CCA": ("Relate two tables", "Two tables on the same samples."),
    "Blocks": ("Combine several tables", "Assays of one cohort."),
}
_LINKS: dict[str, list[tuple[str, str, str, dict[str, str] | None]]] = {
    "Analyse": [
        ("Data", "Check and prepare a table", "table", None),
        ("PCA", "Look for outliers", "scatter_plot", {"view.tab1": "Outliers"}),
        ("ICS", "Find unusual directions", "explore", None),
        ("Matrices", "Solve any eigenproblem", "grid_on", None),
    ],
    "Teach": [
        ("Learn", "How it works", "school", None),
        ("Tai-Chi", "A picture hidden in noise", "contrast", None),
        ("Simulations", "Test it on a known truth", "science", None),
    ],
}


def show_home() -> None:
    with open_page(APP_NAME):
        st.title("Find the few variables that matter in a wide table", anchor=False)
        st.markdown(
            "Sparse PCA, LDA, SIR and CCA by Penalized Orthogonal Iteration (POI). Drag one "
            "slider, watch variables drop out, and let cross-validation say how many you need."
        )
        _show_upload()
        _show_cards()
        st.space("xxsmall")
        demo = st.container()
        _show_links()
        with demo:
            _show_demo()


def _show_upload() -> None:
    """The Data page reads the file, and sends a saved analysis on to its own page."""
    uploader("**Start with your own table**", "home", _take, upload_help())
    if st.session_state.pop(_HAS_FILE, False):
        st.switch_page(page_files()["Data"])


def _take(file: File) -> None:
    open_file(file)
    st.session_state[_HAS_FILE] = True


def _show_cards() -> None:
    for place, (page, (aim, needs)) in zip(
        st.columns(len(_ANALYSES)), _ANALYSES.items(), strict=True
    ):
        with place.container(border=True, height="stretch", gap="xsmall", key=f"card_{page}"):
            st.page_link(
                page_files()[page],
                label=f"**{aim}**",
                icon=":material/arrow_forward:",
                icon_position="right",
            )
            st.caption(f"{page}. {needs}")


def _show_links() -> None:
    scripts = page_files()
    for group, links in _LINKS.items():
        with st.container(key=f"links_{group}", horizontal=True, vertical_alignment="center"):
            st.caption(group, width=64)
            for page, label, icon, link in links:
                st.page_link(
                    scripts[page], label=label, icon=f":material/{icon}:", query_params=link
                )


def _show_demo() -> None:
    progress = heading("Try it: how many genes does it take to tell four tumours apart?", level=2)
    data = sample_dataset("khan")
    X, y = data.variables, data.annotations["tumour"]
    work = Fitting(SparseLDA(method="POI-R"), Inputs(X, y), "home", PageWorker("home", progress))
    slider = live.place_slider("home", "home", work.aligned.stops, exact=work.exact)
    samples = live.scatter(
        "Tumours",
        [fit.scores[0] for fit in slider.fits],
        _AXES,
        ids=list(X.index),
        colour=y,
        ellipses=True,
        note="Training data. The LDA page checks the picture on held-out samples.",
    )
    loadings = [fit.loadings(0) for fit in slider.fits]
    genes = live.loadings_heatmap("Genes and their weights", loadings, list(data.labels[0]), _AXES)
    live.live_panel(slider, [[samples, genes]], total=X.shape[1], unit="genes")
