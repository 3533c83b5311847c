"""The paper's models, where every estimate can be held against the truth."""

from functools import partial

import streamlit as st

from poi_core.simulations.examination import examine
from poi_ui.analysis.controls import choose_grid
from poi_ui.common.cache import digest
from poi_ui.common.shell import heading, open_page
from poi_ui.common.text import plain_markdown
from poi_ui.teaching.simulations.comparison import choose_repetitions, show_comparison
from poi_ui.teaching.simulations.controls import choose_design, choose_method, choose_seed
from poi_ui.teaching.simulations.data import show_data_buttons
from poi_ui.teaching.simulations.one_draw import sentence, show_panel
from poi_ui.visit.jobs import background
from poi_ui.visit.settings import Form

with open_page("Simulations"):
    form = Form("Simulations")
    progress = heading("Simulations: estimates beside the truth")
    with st.sidebar:
        design = choose_design(form)
        seed, method = choose_seed(form), choose_method(form, design)
        grid = choose_grid(form)
    identity = digest("simulation", design.name, design.settings, seed)
    key = digest(identity, method, grid)
    job = background("simulation", key, partial(examine, design, method, seed, grid))
    draw = job.wait("Fitting…", progress)
    model = show_panel(design, draw, identity, key)
    st.markdown(f"**{sentence(draw, method)}**")
    for note in model.notes_:
        st.caption(plain_markdown(note))
    show_data_buttons(design, draw.simulation, seed)
    seeds = range(seed, seed + choose_repetitions(form))
    form.publish()
    show_comparison(design, seeds)
