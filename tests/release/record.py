"""Writes `recorded/`. Run it in a checkout of the release, never to make a failing test pass."""

import json
import warnings

from poi_ui.results.export import Export
from poi_ui.results.state import Results

from poi_core import Analysis, Preprocessor, save_analysis
from poi_ui.analysis import page
from tests.release import cases

warnings.simplefilter("ignore")
answers = {"fits": {}, "saved": {}, "links": {}}
for kind in cases.KINDS:
    for name, settings in cases.FITS.items():
        answers["fits"][f"{kind} {name}"] = cases.described(cases.fitted(kind, **settings), kind)
    steps = Preprocessor(normalize="quotient", transformation="log")
    model = cases.fitted(kind, relative_penalty=0.4, preprocess=steps)
    analysis = Analysis(model, order=[1, 0], signs=[1, -1])
    save_analysis(analysis, cases.RECORDED / f"{kind}.json")
    answers["saved"][kind] = cases.projected(analysis, kind)
    answers["links"][kind] = cases.shown(cases.opened(kind, cases.LINKS[kind]), kind)

exports = []
page.show_results = lambda context, _: exports.append(Export.of(Results(context)))
cases.opened("LDA", cases.SCRIPT_LINK)
export = exports[-1]
(cases.RECORDED / "script.txt").write_text(export.script, "utf-8")
answers["script"] = export.analysis.selected().to_dict("index")
(cases.RECORDED / "answers.json").write_text(json.dumps(answers) + "\n")
