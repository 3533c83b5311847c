"""The live panel: the whole path goes to the browser once, and the slider scrubs it there.

A page places the slider, describes views with data for each of `slider.stops`, and shows them:

    slider = place_slider("PCA", identity, stops, marks={"CV best": 12}, exact=fit_exactly)
    live_panel(slider, [[scatter(...), curve(...)], [loadings_heatmap(...), bars(...)]], total=p)
    slider.stop.fit  # what the picture shows
"""

from poi_ui.live.heatmaps import count_table, loadings_heatmap, path_heatmap
from poi_ui.live.panel import live_panel
from poi_ui.live.slider import Slider, Stop, place_slider
from poi_ui.live.views import View, bars, curve, scatter

__all__ = [
    "Slider",
    "Stop",
    "View",
    "bars",
    "count_table",
    "curve",
    "live_panel",
    "loadings_heatmap",
    "path_heatmap",
    "place_slider",
    "scatter",
]
