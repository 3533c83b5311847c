"""A short lesson on sparse eigenproblems."""

import streamlit as st

from poi_ui.common.shell import heading, open_page
from poi_ui.teaching.learn.lesson import TOPICS, keep_place, show_contents, show_topic
from poi_ui.visit.settings import Form

_READING_WIDTH = 900

with open_page("Learn"):
    form = Form("Learn")
    heading("Learn: sparse eigenproblems in eight steps")
    with st.sidebar:
        show_contents()
    with st.container(width=_READING_WIDTH):
        for topic in TOPICS:
            show_topic(topic, form)
    keep_place()
    form.publish()
