"""Colours that stay distinct under colour blindness, on a light and on a dark page.

Purple and green are kept for negative and positive, so that no sign can be taken for a class.
"""

BLUE, ORANGE, RED = "#1f83c4", "#e69f00", "#cf3f3f"
GREY = "#9aa5b1"
TEXT, ZERO = "#1f2933", "#e1e4e8"
"""On a light page. In a heatmap, a value that is exactly zero has a colour of its own."""
CATEGORIES = (
    *(BLUE, ORANGE, RED, "#4fc9e0", "#96613d", "#f294b8"),
    *("#66788a", "#d9cb2e", "#3d55d6", "#ff7f50", "#bfa88f"),
)
"""For classes. Eleven colours against four symbols give 44 different markers."""
SYMBOLS = ("circle", "square", "diamond", "triangle-up")
MEASURES = ("#177e89", "#8fcbd0", "#5d6b79")
"""For bars and marks that stand for neither a class nor a sign."""
SEQUENTIAL = ("#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#f1e51d")
"""Viridis without its darkest end, which a dark page would swallow."""
DIVERGING = ("#6f2c91", "#dcc6e8", "#c4e5b8", "#1d7a35")
"""Most negative, barely negative, barely positive, most positive."""
DIVERGING_ON_DARK = ("#c792f0", "#4b3463", "#28502f", "#6fdc7c")
SAVED = {
    "Colour-blind safe": {"categories": CATEGORIES, "diverging": DIVERGING},
    "Bold": {
        "categories": ("#111111", "#ff8c00", "#00a651", "#b03fc9", "#a65628", "#ff6fb5"),
        "diverging": ("#1a56b0", "#c3d8f2", "#f7c9c0", "#c0182b"),
    },
    "Muted": {
        "categories": ("#4a6b8a", "#d1a15a", "#b5656b", "#86b8c9", "#7d6b5d", "#d9aebb"),
        "diverging": ("#6b5b8c", "#ddd6e8", "#d3e3d0", "#4f7d5a"),
    },
    "Greys": {"categories": ("#111111", "#a0a0a0", "#5a5a5a"), "diverging": DIVERGING},
}
"""What a saved figure can have instead. Signs keep their hues, as grey has only one direction."""


def class_colour(shade: int) -> str:
    """`shade` is a class's place among all, or −1 for samples that have none."""
    return CATEGORIES[shade % len(CATEGORIES)] if shade >= 0 else GREY


def class_marker(shade: int) -> dict[str, str]:
    return {"color": class_colour(shade), "symbol": SYMBOLS[max(shade, 0) % len(SYMBOLS)]}


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5))},{opacity})"


def for_browser() -> dict[str, object]:
    return {name.lower(): value for name, value in globals().items() if name.isupper()}
