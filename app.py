"""The home page when Streamlit runs this file, and the server when it imports it."""

import gc

import streamlit as st

if __name__ == "__main__":
    from poi_ui.home import show_home

    show_home()
else:
    gc.set_threshold(50_000)  # at Python's 700, collecting takes a fifth of the start
    from poi_ui.server.application import server_options

    app = st.App(__file__, **server_options())
