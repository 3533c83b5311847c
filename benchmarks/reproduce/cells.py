"""Tables in Markdown, and putting them between the page's markers."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from poi_core.simulations.designs import Design


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def digits_for(measure: object) -> int:
    return {"error": 2, "n_variables": 1}.get(str(measure), 3)


def quoted(figure: float, measure: str) -> str:
    return f"{figure:.{digits_for(measure)}f}"


def estimate(values: pd.Series) -> str:
    """The mean, with its standard error in brackets."""
    digits = digits_for(values.name)
    return f"{values.mean():.{digits}f} ({values.sem():.{digits}f})"


def label(design: Design) -> str:
    sizes = (f"{name} = {value}" for name, value in design.chosen.items())
    return ", ".join([design.name.split()[-1], *sizes])


def filled(page: str, sections: dict[str, str]) -> str:
    """Replace what stands between ``<!-- name -->`` and ``<!-- end -->`` for each section."""
    for name, text in sections.items():
        place = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if place is None:
            raise LookupError(f"The page has no place marked <!-- {name} -->.")
        page = f"{page[: place.start(1)]}\n{text}\n\n{page[place.end(1) :]}"
    return page
