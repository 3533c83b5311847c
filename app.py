"""The home page."""

import streamlit as st

from poi_ui.shell import APP_NAME, open_page

with open_page(APP_NAME):
    st.title(APP_NAME)
