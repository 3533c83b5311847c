"""Colours that stay distinct under colour blindness, on a light and on a dark page."""

BLUE, ORANGE, GREEN, RED = "#1f83c4", "#e69f00", "#009e73", "#d55e00"
GREY = "#9aa5b1"
_OKABE_ITO = (BLUE, ORANGE, GREEN, "#cc79a7", RED, "#56b4e9")
CATEGORIES = (*_OKABE_ITO, "#8c6bd1", "#b5a800", "#7f8c99", "#9c6644", "#6fd6bf")
"""Eleven colours against four symbols give 44 different markers."""
SYMBOLS = ("circle", "square", "diamond", "triangle-up")
SEQUENTIAL = ("#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#f1e51d")
"""Viridis without its darkest end, which a dark page would swallow."""
DIVERGING = ("#1565a8", "#b7d7ee", "#fbdcb4", "#c94f00")
"""Most negative, barely negative, barely positive, most positive. Zero has a colour of its own."""
DIVERGING_ON_DARK = ("#6cc0f5", "#264a68", "#5e4220", "#ffa63d")
