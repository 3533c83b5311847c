"""Write answers.json: `python -m tests.results.limma.record`, with R, limma and edgeR installed."""

import io
import json
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from tests.results.limma.studies import COUNTS, LOGGED

_LOGGED = """
fit <- eBayes(lmFit(X, model.matrix({formula}, known)), trend = TRUE)
out <- topTable(fit, c({tested}), Inf, sort.by = "none", confint = TRUE)
"""
_COUNTS = """
design <- model.matrix(~ y, known)
reads <- DGEList(X)
reads <- calcNormFactors(reads[filterByExpr(reads, design), , keep.lib.sizes = FALSE])
out <- topTable(eBayes(lmFit(voom(reads, design), design)), "yb", Inf)
"""


def in_r(X, known, code):
    with tempfile.TemporaryDirectory() as folder:
        X.T.to_csv(Path(folder, "X.csv"))
        known.to_csv(Path(folder, "known.csv"), index=False)
        script = (
            'suppressMessages(library(edgeR)); known <- read.csv("known.csv")\n'
            f'X <- as.matrix(read.csv("X.csv", row.names = 1))\n{code}\nwrite.csv(out)'
        )
        run = subprocess.run(
            ["Rscript", "-"],
            input=script,
            cwd=folder,
            text=True,
            check=True,
            stdout=subprocess.PIPE,
        )
    return pd.read_csv(io.StringIO(run.stdout), index_col=0)


def main():
    version = 'out <- data.frame(v = paste("limma", packageVersion("limma")))'
    answers = {"by": in_r(*COUNTS["3 v 3"], version)["v"].item()}
    for name, (study, formula, tested) in LOGGED.items():
        code = _LOGGED.format(formula=formula, tested=str(tested)[1:-1])
        table = in_r(*study, code).filter(["P.Value", "logFC", "CI.L"])
        answers[name] = {
            column: [None if pd.isna(each) else float(f"{each:.9g}") for each in values]
            for column, values in table.items()
        }
    for name, study in COUNTS.items():
        table = in_r(*study, _COUNTS)
        depths = in_r(*study, f"{_COUNTS}out <- with(reads$samples, lib.size * norm.factors)")
        hits = int((table["adj.P.Val"] < 0.05).sum())
        answers[name] = {
            "top": table.index[:200].tolist(),
            "hits": hits,
            "depths": depths["x"].round().tolist(),
        }
    Path(__file__).with_name("answers.json").write_text(json.dumps(answers) + "\n")


if __name__ == "__main__":
    main()
