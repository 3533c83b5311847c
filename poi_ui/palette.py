"""Colours that stay distinct under colour blindness, on a light and on a dark page."""

BLUE, ORANGE, GREEN, RED = "#1f83c4", "#e69f00", "#009e73", "#d55e00"
GREY = "#9aa5b1"
CATEGORIES = (BLUE, ORANGE, GREEN, "#cc79a7", RED, "#56b4e9", "#8c6bd1", "#b5a800", "#7f8c99")
"""After Okabe and Ito. Nine colours against four symbols give 36 different markers."""
SYMBOLS = ("circle", "square", "diamond", "triangle-up")
SEQUENTIAL = ("#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#f1e51d")
"""Viridis without its darkest end, which a dark page would swallow."""
DIVERGING = ("#1565a8", "#b7d7ee", "#fbdcb4", "#c94f00")
"""Most negative, barely negative, barely positive, most positive. Zero has a colour of its own."""
