"""The live panel: the whole path goes to the browser once, and the slider scrubs it there.

A page places the slider, describes views with data for each of `slider.stops`, and shows them:

    slider = place_slider("PCA", identity, stops, marks={"CV choice": 12}, exact=fit_exactly)
    live_panel(slider, [[scatter(...), curve(...)], [loadings_heatmap(...), bars(...)]], total=p)
    slider.stop.fit  # what the picture shows
"""

from poi_core.figures.chart_views import bars, curve
from poi_core.figures.heatmap_views import loadings_heatmap, path_heatmap
from poi_core.figures.scatter_view import scatter
from poi_core.figures.view import View
from poi_core.running.slider import Stop
from poi_ui.live.panel import live_panel
from poi_ui.live.slider import PageSlider as Slider
from poi_ui.live.slider import place_slider

__all__ = [
    "Slider",
    "Stop",
    "View",
    "bars",
    "curve",
    "live_panel",
    "loadings_heatmap",
    "path_heatmap",
    "place_slider",
    "scatter",
]
