"""The paper's Tai-Chi example: a picture in two variables, hidden among many."""

from poi_ui.common.shell import open_page
from poi_ui.teaching.taichi import show_tai_chi

with open_page("Tai-Chi"):
    show_tai_chi()
