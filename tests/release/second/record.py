"""Writes `recorded/`. Run it in a checkout of the release, never to make a failing test pass."""

import json
import warnings

import numpy as np
import pandas as pd
from poi_ui.data.joining import with_annotations
from poi_ui.data.plan import File, Input
from poi_ui.data.samples import bundled
from poi_ui.results.export import Export
from poi_ui.results.state import Results

from poi_core import Analysis, save_analysis
from poi_ui import analysis_page
from tests.release.second import cases

warnings.simplefilter("ignore")
answers = {"fits": {}, "saved": {}, "links": {}, "pages": {}}
exports = []
analysis_page.show_results = lambda context, _: exports.append(Export.of(Results(context)))


def write(name, text):
    (cases.RECORDED / name).write_text(text, "utf-8")
    return text.encode()


def keep_page(name, app, new_samples):
    export = exports[-1]
    assert not app.exception and not app.error
    save_analysis(export.analysis, cases.saved_path(name))
    write(f"{name}_script.txt", export.script)
    write(f"{name}_new.csv", new_samples.to_csv())
    answers["pages"][name] = {
        "samples": list(export.context.X.index),
        "variables": list(export.context.X.columns),
        "shown": cases.selected(app),
        "selected": export.analysis.selected().to_dict("index"),
        "projected": cases.projected_page(export.analysis, name),
    }


for name in cases.FITS:
    answers["fits"][name] = cases.described(name)
for name, case in cases.SAVED.items():
    model = cases.fitted(*case, has_gaps=True)
    order = np.arange(model.n_components_)[::-1]
    labels = {"g0": "first gene"} if case[0] != "CCA" else ({"g0": "first gene"}, {"m0": "fat"})
    analysis = Analysis(model, order=order, signs=(-1) ** order, labels=labels)
    save_analysis(analysis, cases.saved_path(name))
    answers["saved"][name] = cases.projected_study(analysis, name)

for name, link in cases.LINKS.items():
    if name == "ICS":
        options = {"roles": {"proline": "annotation", "ash": "ignore"}, "missing": [100.0]}
        readings = {"table": {"sha256": bundled("wine.csv").digest, "options": options}}
        link = link | {"prepare": json.dumps(json.loads(link["prepare"]) | {"readings": readings})}
    app = cases.opened(name, link)
    assert not app.toast and not app.error, name
    answers["links"][name] = {"link": link, "variables": cases.selected(app)}

steps = {"transformation": "log", "drop_variables": "ash", "drop_samples": ["5", "100"]}
link = {"data": "wine", "method": "POI-R", "n_variables": "6", "prepare": json.dumps(steps)}
wine = pd.read_csv(cases.ROOT / "sample_data" / "wine.csv").iloc[::30].drop(columns="cultivar")
keep_page("sample", cases.opened("LDA", link), wine)

# An upload has its samples in columns, under a title, with a code for a gap in a sample that is
# left out. Six pooled QC samples show two variables to be unsteady.
X, y, given = cases.designed("LDA", cases.ADJUSTED, n=66, has_gaps=False)
X = (X * 100).round(2).set_axis([f"S{row:02}" for row in range(66)])
sheet = given["covariates"].assign(group=y).set_axis(X.index).rename_axis("sample")
sheet.iloc[60:, 2], sheet.iloc[56:60, 2] = "QC", "blank"
X.iloc[60:] = (100 + np.outer(np.arange(6), np.where(np.arange(16) % 8 == 4, 90, 1))).round(2)
X.iloc[7, 2] = -999
text = X.T.rename_axis("feature").to_csv(sep=";", decimal=",")
table = write("upload.csv", f"An invented study\n{text}")
annotations = File("upload_samples.csv", write("upload_samples.csv", sheet[::-1].to_csv()))

app = cases.opened("LDA", {"data": "wine", "folds": "2"})
app.file_uploader[0].set_value(("upload.csv", table, "text/csv")).run()
store = app.session_state["data_store"]
reading = {"transpose": True, "skip_rows": 1, "separator": ";", "decimal": ",", "missing": [-999.0]}
choices = {
    **{"drop_samples": ["S07", "S20"], "drop_classes": {"group": ["blank"]}},
    **{"drop_variables": "g14", "qc_samples": ["group", "QC"], "max_qc_rsd": 0.25},
    **{"normalize": "median", "transformation": "log", "scale": "pareto"},
}
for change in (
    lambda plan: plan.reading(**reading, roles={"g15": "annotation"}),
    lambda plan: with_annotations(plan, Input(annotations), store.builder),
    lambda plan: plan.setting(**choices),
):
    store.ask(change)
    app.run()
    assert not store.problem, store.problem
app.selectbox(key="LDA.response").select("group").run()
app.multiselect(key="LDA.adjust").set_value(["batch", "age"]).run()
app.session_state["memory"]["LDA.position"].setting = "n_variables", 5
app.session_state["memory"]["LDA.position"].mark = None
app.run()
new, _, given = cases.designed("LDA", cases.ADJUSTED, 1, 9)
keep_page("upload", app, (new * 100).round(2).join(given["covariates"]))

write("answers.json", json.dumps(answers) + "\n")
