"""Several blocks of one cohort."""

from poi_ui.analysis.own_controls import choose_priors
from poi_ui.analysis_page import analysis_page

analysis_page("Blocks", "Blocks: a short list in each of several tables", "breast", choose_priors)
