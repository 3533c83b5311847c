"""Plotly figures for the sections and the report. They use nothing of Streamlit's."""
