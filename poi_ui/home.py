"""The home page's small live example."""

from poi_core import SparseLDA
from poi_ui import live
from poi_ui.analysis.inputs import Inputs
from poi_ui.analysis.work import Work
from poi_ui.common.cache import cached
from poi_ui.common.shell import heading
from poi_ui.data.build import Builder
from poi_ui.data.samples import sample_plan

_AXES = ["Direction 1", "Direction 2", "Direction 3"]


def show_demo() -> None:
    progress = heading("Try it: how many genes does it take to tell four tumours apart?", level=2)
    data = cached("home data", lambda: Builder().dataset(sample_plan("khan"), False))
    X, y = data.variables, data.annotations["tumour"]
    work = Work(SparseLDA(), Inputs(X, y), "home", progress)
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
    genes = live.loadings_heatmap("Genes and their weights", loadings, list(X), _AXES)
    live.live_panel(slider, [[samples, genes]], total=X.shape[1], unit="genes")
