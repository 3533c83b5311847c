"""Sparse principal component analysis."""

from poi_ui.analysis_page import analysis_page

analysis_page("PCA", "Sparse PCA: the main patterns, in few variables", "tissue")
