"""Sparse invariant co-ordinate selection."""

from poi_ui.analysis_page import analysis_page

analysis_page("ICS", "Sparse ICS: where outliers and small clusters stand out", "wine")
