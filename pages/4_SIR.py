"""Sparse sliced inverse regression."""

from poi_ui.analysis.own_controls import choose_slices
from poi_ui.analysis_page import analysis_page

analysis_page("SIR", "Sparse SIR: the variables that explain a response", "tecator", choose_slices)
