"""The drawer that a click on a variable or on samples opens."""

from poi_ui.results.details.drawer import show_details

__all__ = ["show_details"]
