"""A short Python script that fits an analysis again."""

import re
from typing import Any

import numpy as np

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.preprocess import Preprocessor
from poi_core.recipe.blocks import script_name
from poi_core.results.analysis import Analysis
from poi_core.running.result import Result
from poi_core.selection.folds import Folds
from poi_core.selection.trainer import stated_by

_HEAD = '''"""Sparse {kind}, as fitted in POI Explorer.

Run this in the folder that holds the data. It writes its tables to the folder "reproduced".
"""'''
_TAIL = """if hasattr(sys.stdout, "reconfigure"):  # a console may lack a character of some name
    sys.stdout.reconfigure(errors="backslashreplace")
print(analysis.selected())
"""
_IMPORT = "from poi_core import "
_TUNING = ("cv", "criterion", "rule", "grid", "random_state")
_ALWAYS = ("n_components", "method")


def script_of(result: Result) -> str:
    """From the files to the tables, by the calls that made the result."""
    each = enumerate(result.dataset.tables)
    labels = [f"{_labels_name(k)} = {script_name(k)}.labels" for k, table in each if table.label]
    lines = [*result.dataset.code, *result.inputs.code, *labels]
    more = {}
    if result.catalogue.evidence is not None:
        more["variable_evidence"] = "\n".join(
            _evidence_code(result, k) for k in range(len(result.catalogue.arguments))
        )
    if result.y is not None and result.reliability is not None:
        arguments = _design(result, _estimator_code(result.estimator))
        more["reliable_variables"] = f"print(reliable_variables({arguments}).sort_values('fdr'))\n"
    if panel := result.panel:
        case = "" if panel.case is None else f", case={str(panel.case)!r}"
        more["lock_panel"] = (
            f"print(lock_panel({_design(result, _estimator_code(result.procedure))}{case}))\n"
        )
    imports = [
        f"{_IMPORT}{name}"
        for name in (*more, *(["Folds"] if "Folds(" in "".join(more.values()) else []))
    ]
    return "\n".join([write_script(result.analysis, "\n".join([*imports, *lines])), *more.values()])


def write_script(analysis: Analysis, data_code: str) -> str:
    """`data_code` is Python that defines X and whichever of these the analysis has: y, groups,
    covariates, labels and second_labels.
    """
    model = analysis.model
    data = "X, y" if model.predicts or model.needs not in (None, "blocks") else "X"
    lines, parameters = data_code.splitlines(), _arguments(_parameters(model))
    adjustment = model.steps_[0].adjustment
    uses = {"groups": model.within_groups, "covariates": adjustment and adjustment.levels}
    design = [f"{name}={name}" for name, is_used in uses.items() if is_used]
    shown = {
        "order": analysis.order,
        "signs": analysis.signs.astype(int),
        "component_names": analysis.component_names,
    }
    given = "".join(f"    {each},\n" for each in (*_labels(analysis), *design))
    return "\n\n".join(
        [
            _HEAD.format(kind=analysis.kind),
            "import sys\n\nimport pandas as pd" if model.needs == "blocks" else "import sys",
            _imports(model, lines, parameters),
            "\n".join(line for line in lines if not line.startswith(_IMPORT)).strip(),
            f"model = {type(model).__name__}(\n{parameters}).fit({', '.join([data, *design])})",
            "# The components in the order and with the signs that the page showed.\n"
            f"analysis = Analysis(\n    model,\n{_arguments(shown)}{given})\n"
            f'analysis.write_tables("reproduced", {data})',
            _TAIL,
        ]
    )


def _evidence_code(result: Result, block: int) -> str:
    names, rows = result.inputs.names, "" if result.inputs.has[:, block].all() else "[has]"
    X = f"X[{names[block]!r}]" if names else "X"
    arguments = {
        "groups": result.groups is not None and f"groups{rows}",
        "within_groups": result.model.within_groups,
        "covariates": result.inputs.covariates is not None and f"covariates{rows}",
        "preprocess": f"model.preprocessors_[{block}]" if names else "model.preprocess",
        **{name: it and repr(it) for name, it in result.catalogue.arguments[block].items()},
    }
    given = "".join(f"    {name}={value},\n" for name, value in arguments.items() if value)
    code = f"has = {X}.notna().any(axis=1)\n" if rows else ""
    code += f"evidence = variable_evidence(\n    {X}{rows},\n    y{rows},\n{given})\n"
    if (factor := result.catalogue.fdr_factor) != 1 and not block:
        code += (
            "# The list may have been chosen on these samples, so the whole table counts.\n"
            f'evidence["fdr"] = ({factor!r} * evidence["fdr"]).clip(upper=1)\n'
        )
    return f'{code}print(evidence.sort_values("p"))\n'


def _estimator_code(estimator: SparseEstimator) -> str:
    """With all that tuning and folds go by."""
    given, defaults = (each.get_params(deep=False) for each in (estimator, type(estimator)()))
    changed = {name: it for name, it in given.items() if _literal(it) != _literal(defaults[name])}
    changed = {name: it for name, it in changed.items() if name not in ("n_jobs", "preprocess")}
    return f"{type(estimator).__name__}(\n{_arguments(changed)}    preprocess=model.preprocess,\n)"


def _design(result: Result, estimator: str) -> str:
    names = [name for name, given in result.inputs.design.items() if given is not None]
    return ", ".join([estimator, "X", "y", *(f"{name}={name}" for name in names)])


def _imports(model: SparseEstimator, lines: list[str], parameters: str) -> str:
    asked = (line.removeprefix(_IMPORT).split(", ") for line in lines if line.startswith(_IMPORT))
    names = {"Analysis"}.union(*asked, re.findall(r"[=( ](Preprocessor|Folds)\(", parameters))
    module, name = type(model).__module__, type(model).__name__
    if module.startswith("poi_core."):
        return _IMPORT + ", ".join(sorted({*names, name}))
    return f"{_IMPORT}{', '.join(sorted(names))}\nfrom {module} import {name}"


def _labels_name(block: int) -> str:
    return f"{script_name(block)}_labels" if block else "labels"


def _labels(analysis: Analysis) -> list[str]:
    names = [
        "None" if it is None else _labels_name(k) for k, it in enumerate(analysis.block_labels)
    ]
    if set(names) == {"None"}:
        return []
    return [f"labels={names[0]}" if len(names) == 1 else f"labels=({', '.join(names)})"]


def _parameters(model: SparseEstimator) -> dict[str, Any]:
    """What differs from the defaults and bears on the fit."""
    given, defaults = model.get_params(deep=False), type(model)().get_params(deep=False)
    is_stated = stated_by(model) and not hasattr(model, "cv_results_")
    idle = {"n_jobs", *_ALWAYS, *(_TUNING if is_stated else ())}
    return {name: given[name] for name in _ALWAYS} | {
        name: value
        for name, value in given.items()
        if name not in idle and _literal(value) != _literal(defaults[name])
    }


def _arguments(values: dict[str, Any]) -> str:
    return "".join(f"    {name}={_literal(value)},\n" for name, value in values.items())


def _literal(value: Any) -> str:
    if isinstance(value, Preprocessor | Folds):
        settings, defaults = (_settings(each) for each in (value, type(value)()))
        changed = {name: each for name, each in settings.items() if each != defaults[name]}
        inside = ", ".join(f"{name}={_literal(each)}" for name, each in changed.items())
        return f"{type(value).__name__}({inside})"
    if isinstance(value, tuple) and len(value) > 1:
        return f"({', '.join(map(_literal, value))})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _settings(value: Preprocessor | Folds) -> dict[str, Any]:
    return vars(value) if isinstance(value, Folds) else value.get_params()
