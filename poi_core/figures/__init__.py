"""Every figure, defined once. A module that makes Plotly objects is imported only when needed."""
