"""What was chosen, assumed or repaired on the way to a fit."""

import streamlit as st

from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting
from poi_core.running.slider import Slider
from poi_core.running.summary import diagnostics, doubts, notes, on_the_stop
from poi_ui.common.text import plain_markdown


def show_notices(fitting: Fitting, slider: Slider[Fit]) -> None:
    model = slider.stop.fit.model
    if fitting.problem:
        st.warning(f"There is no cross-validation curve. {plain_markdown(fitting.problem)}")
    if not model.converged_:
        st.warning("This fit did not converge, so treat it as approximate. Try a nearby penalty.")
    for doubt in doubts(fitting.validation(slider), slider):
        st.warning(plain_markdown(doubt))
    with st.container(gap=None, key="notices"):
        for note in [*on_the_stop(fitting, slider), *fitting.inputs.notes]:
            st.caption(plain_markdown(note))
        with st.expander("Notes on the fit", type="compact"):
            for note in notes(fitting, slider):
                st.caption(plain_markdown(note))
            st.caption(
                diagnostics(model),
                width="content",
                help="Rank: the directions that survive the penalty. Ridge: what was added to "
                "steady a covariance. KKT residual: how far the last step is from its optimum; 0 "
                "is exact.",
            )
