"""The user's names and our numbers, as a figure shows them."""

import html
import re
from collections import Counter
from collections.abc import Iterable

from poi_core.wording import shared_start

LONGEST_NAME = 60
"""Of the characters that are sent for a name; the browser shortens it further to fit."""
_DECIMALS_OF_A_NAME = re.compile(r"(?<=\d\.\d{4})\d+")
"""Four decimals tell any two m/z values apart that an instrument can."""


def plain_plotly(text: object) -> str:
    """For titles, ticks, legends and hover text: no tags, LaTeX or template fields."""
    escaped = html.escape(str(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")


def shortened(names: Iterable[object], longest: int = LONGEST_NAME) -> list[str]:
    texts = (f"{name[1]} ({name[0]})" if isinstance(name, tuple) else str(name) for name in names)
    texts = (_DECIMALS_OF_A_NAME.sub("", text) for text in texts)
    return [text if len(text) <= longest else f"{text[: longest - 1]}…" for text in texts]


def told_apart(names: Iterable[object], longest: int) -> list[str]:
    """Short forms that still differ: of names that begin alike, the beginning is what goes."""
    texts = [f"{name:.10g}" if isinstance(name, float) else str(name) for name in names]
    short = shortened(texts, longest)
    for clash in (text for text, count in Counter(short).items() if count > 1):
        places = [place for place, text in enumerate(short) if text == clash]
        alike = [texts[place] for place in places]
        if len(set(alike)) < len(alike):
            continue
        shared = shared_start(alike)
        start = len(re.sub(r"[^\W_]{1,8}$", "", shared))  # back to where a word begins
        head = "" if start < longest / 2 else f"{shared[: longest // 4]}…"
        tails = (text[start if head else len(shared) :] for text in alike)
        for place, tail in zip(places, told_apart(tails, max(4, longest - len(head))), strict=True):
            short[place] = f"{head or '…'}{tail}"
    return short


def number(value: float, percent: bool = False, digits: int = 3) -> str:
    text = f"{float(f'{100 * value if percent else value:.{digits}g}'):g}".replace("-", "−", 1)
    return f"{text}%" if percent else text
