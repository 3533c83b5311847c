"""How a model, a quoted figure and an estimate are written in a table."""

import pandas as pd

from poi_core.simulations.designs import Design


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
