import numpy as np
import pandas as pd

from benchmarks.studies import confounded_batch
from poi_core.preparing.health import check_health, class_columns


def failed(variables, **annotations):
    checks = check_health(variables, pd.DataFrame(annotations, index=variables.index))
    return {check.topic: check.finding for check in checks if not check.passed}


def noise(n=200):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(n, 4)), columns=list("abcd"))


def test_sound_data_pass():
    assert failed(noise(), group=["x", "z"] * 100) == {}


def test_each_fault_is_named():
    variables = np.exp(2 * noise()).assign(flat=1.0)
    variables.loc[3, "b"] = np.nan
    variables.loc[9, "b"] = np.nan
    found = failed(variables.assign(twin=variables["b"]), group=["x"] * 199 + ["rare"])
    assert found["Missing cells"].startswith("4 ")
    assert "'flat'" in found["Constant or empty variables"]
    assert "'twin' repeats 'b'" in found["Duplicate variables"]
    assert "logarithm" in found["Skew"]
    assert "Under 5 samples in 'rare'" in found["Classes in 'group'"]


def test_the_study_s_pitfalls_are_among_the_checks():
    X, y, annotations = confounded_batch(np.random.default_rng(0))
    X.iloc[9] = X.iloc[3]
    checks = check_health(X, annotations.assign(arm=y), "arm")
    found = {check.topic: check.finding for check in checks if not check.passed}
    assert "'plate'" in found["Confounder"] and "'s9' does 's3'" in found["Repeats"]


def test_hundreds_of_classes_suggest_sir_or_transposing():
    (finding,) = failed(noise(), label=[f"c{i}" for i in range(200)]).values()
    assert "SIR" in finding and "transpose" in finding


def test_the_likeliest_classes_come_first():
    columns = {"when": ["2024-01-01", "2024-01-02"], "batch": ["1", "2"], "arm": ["x", "z"]}
    annotations = pd.DataFrame({name: cells * 3 for name, cells in columns.items()})
    assert class_columns(annotations.assign(name=list("abcdef"), age=1.5)) == ["arm", "batch"]


def test_subjects_are_not_taken_for_the_classes():
    columns = {"who": [f"p{k // 2}" for k in range(20)], "time": ["before", "after"] * 10}
    assert class_columns(pd.DataFrame(columns)) == ["time", "who"]
