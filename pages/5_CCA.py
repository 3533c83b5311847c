"""Sparse canonical correlation analysis."""

from poi_ui.analysis.own_controls import choose_pairing
from poi_ui.analysis_page import analysis_page

analysis_page("CCA", "Sparse CCA: what two tables have in common", "nutrimouse", choose_pairing)
