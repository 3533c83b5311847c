"""The sections below the live panel. None of them computes anything until it is opened."""

from poi_ui.results.sections import show_results

__all__ = ["show_results"]
