"""A short Python script that fits an analysis again."""

from typing import Any

import numpy as np

from poi_core.preparing.preprocess import Preprocessor
from poi_core.results.analysis import Analysis
from poi_core.selection.folds import Folds
from poi_core.solver.stated_penalty import KINDS

_HEAD = '''"""Sparse {kind}, as fitted in POI Explorer.

Run this in the folder that holds the data. It writes its tables to the folder "reproduced".
"""'''
_IMPORT = "from poi_core import "
_TUNING = ("cv", "criterion", "rule", "grid", "random_state")
_ALWAYS = ("n_components", "method")


def write_script(analysis: Analysis, data_code: str) -> str:
    """`data_code` is Python that defines X and, where the analysis has one, y."""
    model, data = analysis.model, "X" if analysis.kind in ("PCA", "ICS") else "X, y"
    parameters = _parameters(model)
    lines = data_code.splitlines()
    names = {
        name
        for line in lines
        if line.startswith(_IMPORT)
        for name in line[len(_IMPORT) :].split(", ")
    }
    names |= {
        type(each).__name__ for each in (analysis, model, *parameters.values()) if _is_ours(each)
    }
    shown = {
        "order": analysis.order,
        "signs": analysis.signs.astype(int),
        "component_names": analysis.component_names,
    }
    return "\n\n".join(
        [
            _HEAD.format(kind=analysis.kind),
            _IMPORT + ", ".join(sorted(names)),
            "\n".join(line for line in lines if not line.startswith(_IMPORT)).strip(),
            f"model = {type(model).__name__}(\n{_arguments(parameters)}).fit({data})",
            "# The components in the order and with the signs that the page showed.\n"
            f"analysis = Analysis(\n    model,\n{_arguments(shown)})",
            f'print(analysis.selected())\nanalysis.write_tables("reproduced", {data})\n',
        ]
    )


def _parameters(model: Any) -> dict[str, Any]:
    """What differs from the defaults and bears on the fit."""
    given, defaults = model.get_params(deep=False), type(model)().get_params(deep=False)
    is_stated = any(given[kind] is not None for kind in KINDS) and not hasattr(model, "cv_results_")
    idle = {"n_jobs", *_ALWAYS, *(_TUNING if is_stated else ())}
    return {name: given[name] for name in _ALWAYS} | {
        name: value
        for name, value in given.items()
        if name not in idle and _literal(value) != _literal(defaults[name])
    }


def _is_ours(value: Any) -> bool:
    return type(value).__module__.startswith("poi_core.")


def _arguments(values: dict[str, Any]) -> str:
    return "".join(f"    {name}={_literal(value)},\n" for name, value in values.items())


def _literal(value: Any) -> str:
    if isinstance(value, Preprocessor | Folds):
        settings = vars(value) if isinstance(value, Folds) else value.get_params()
        inside = ", ".join(f"{name}={_literal(each)}" for name, each in settings.items())
        return f"{type(value).__name__}({inside})"
    if isinstance(value, tuple) and len(value) > 1:
        return f"({', '.join(map(_literal, value))})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)
