"""Sparse linear discriminant analysis."""

from poi_ui.analysis.own_controls import choose_priors
from poi_ui.analysis_page import analysis_page

analysis_page("LDA", "Sparse LDA: the variables that separate classes", "khan", choose_priors)
