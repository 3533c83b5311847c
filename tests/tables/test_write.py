import csv
import io

import pandas as pd

from poi_core.tables.write import to_csv_bytes


def cells(frame):
    return list(csv.reader(io.StringIO(to_csv_bytes(frame).decode("utf-8-sig"))))


def test_formulas_become_text_and_negative_numbers_stay():
    frame = pd.DataFrame(
        {"=a": [-1.5, 2e-9], "label": pd.Categorical(["@x", "-3"])},
        index=pd.Index(["+cmd", "-1+1"], name=" =id"),
    )
    assert cells(frame) == [
        ["' =id", "'=a", "label"],
        ["'+cmd", "-1.5", "'@x"],
        ["'-1+1", "2e-09", "-3"],
    ]
    assert frame.columns[0] == "=a"


def test_a_mere_count_of_rows_is_not_written():
    assert cells(pd.DataFrame({"a": ['say "hi", λ']})) == [["a"], ['say "hi", λ']]
