"""The FastPOI-C path for LDA against group-lasso solvers, on the same convex problems.

Every solver runs at ever tighter settings of its own tolerance until the KKT residual, computed
here, is small enough at every stop. The time of that last run is its result.
"""

import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import adelie
import numpy as np
import pandas as pd
from scipy import sparse
from skglm import MultiTaskLasso
from sklearn.linear_model import MultiTaskElasticNet

from benchmarks.timing import Row, khan, row, standardized
from poi_core import SparseLDA
from poi_core.selection.path import penalty_path
from poi_core.solver.problem import Problem
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty

KKT_RESIDUAL = 1e-4
FEW = 100
"""Descent, which all the peers use, is at its best with up to this many variables."""
PATIENCE = 10.0
"""Seconds after which a peer's run is given up."""


@dataclass(frozen=True)
class Task:
    """Minimise ½‖GZ‖² + ½·ridge·‖Z‖² − tr(ZᵀV) + λ Σ‖row of Z‖ at each λ, largest first."""

    problem: Problem
    G: np.ndarray
    ridge: float
    V: np.ndarray
    levels: np.ndarray

    def as_regression(self) -> tuple[sparse.csc_matrix, np.ndarray]:
        root = np.sqrt(self.ridge)
        design = sparse.vstack([self.G, root * sparse.identity(len(self.V))], format="csc")
        return design, np.vstack([np.zeros((len(self.G), self.V.shape[1])), self.V / root])

    def residual(self, Z: np.ndarray, level: float) -> float:
        slope = self.V - self.G.T @ (self.G @ Z) - self.ridge * Z
        norms = np.linalg.norm(Z, axis=1, keepdims=True)
        gaps = np.linalg.norm(slope - level * Z / np.maximum(norms, 1e-300), axis=1)
        return (gaps - level * (norms[:, 0] == 0)).max() / np.linalg.norm(self.V, axis=1).max()


def ours(task: Task, tolerance: float) -> Iterator[np.ndarray]:
    solver = Solver(task.problem, task.V.shape[1], "FastPOI-C", tolerance)
    for level in task.levels:
        outcome, Z = solver.raw_solution(StatedPenalty("penalty", level)), np.zeros_like(task.V)
        Z[outcome.rows] = outcome.Z
        yield Z


def by_adelie(task: Task, tolerance: float) -> Iterator[np.ndarray]:
    (design, target), deadline = task.as_regression(), time.perf_counter() + PATIENCE
    blocks = [np.asfortranarray(task.G), adelie.matrix.sparse(design[len(task.G) :].tocsc())]
    state = adelie.grpnet(
        adelie.matrix.concatenate(blocks, axis=0),
        adelie.glm.multigaussian(target),
        penalty=np.ones(len(task.V)),
        lmda_path=task.levels / target.size,
        tol=tolerance**2,
        intercept=False,
        early_exit=False,
        progress_bar=False,
        exit_cond=lambda _: time.perf_counter() > deadline,
    )
    return (beta.toarray().reshape(task.V.shape) for beta in state.betas)


def by_skglm(task: Task, tolerance: float) -> Iterator[np.ndarray]:
    design, target = task.as_regression()
    model = MultiTaskLasso(fit_intercept=False, warm_start=True, tol=tolerance / len(target))
    for level in task.levels:
        yield model.set_params(alpha=level / len(target)).fit(design, target).coef_.T.copy()


def by_scikit_learn(task: Task, tolerance: float) -> Iterator[np.ndarray]:
    """It is quickest on a short dense design, so V enters through d faint extra rows."""
    faint, d = 1e-3, task.V.shape[1]
    design = np.asfortranarray(np.vstack([task.G, faint * task.V.T]))
    target = np.vstack([np.zeros((len(task.G), d)), np.eye(d) / faint])
    model = MultiTaskElasticNet(fit_intercept=False, warm_start=True, max_iter=20_000, copy_X=False)
    for level in task.levels:
        total = level + task.ridge
        model.set_params(alpha=total / len(design), l1_ratio=level / total, tol=tolerance * faint)
        yield model.fit(design, target).coef_.T.copy()


PEERS = {"adelie": by_adelie, "skglm": by_skglm, "scikit-learn": by_scikit_learn}


def run() -> list[Row]:
    rows = []
    for name, (X, y) in {"Khan": khan(), "NCI60": _nci60()}.items():
        task, counts = _task(X, y)
        shape = f"{X.shape[0]} × {X.shape[1]:,}, d = {task.V.shape[1]}"
        ratio, times = _race(task)
        work = f"FastPOI-C path for LDA on {name} ({shape}, {len(counts)} stops)"
        rows.append(row(work, "3× faster than the fastest peer", times, ratio >= 3))
        sparse_end = replace(task, levels=task.levels[counts <= FEW])
        work = f"The same, only its {len(sparse_end.levels)} stops with at most {FEW} variables"
        rows.append(row(work, "", _race(sparse_end)[1], None))
    return rows


def _race(task: Task) -> tuple[float, str]:
    our_time = _time_to_accuracy(ours, task)
    times = {peer: _time_to_accuracy(solve, task) for peer, solve in PEERS.items()}
    fastest = min(*times.values(), PATIENCE)
    others = ", ".join(
        f"{peer} {f'{seconds:.2f}' if seconds < PATIENCE else f'over {PATIENCE:.0f}'} s"
        for peer, seconds in times.items()
    )
    ratio = f"{'over ' * (fastest == PATIENCE)}{fastest / our_time:.1f}×"
    return fastest / our_time, f"{ratio} (ours {our_time:.3f} s; {others})"


def _time_to_accuracy(solve: Callable[[Task, float], Iterator[np.ndarray]], task: Task) -> float:
    list(solve(replace(task, levels=task.levels[:4]), 1e-3))  # compile
    for tolerance in 10.0 ** -np.arange(1, 10, 0.5):
        start, solutions = time.perf_counter(), []
        for Z in solve(task, tolerance):
            solutions.append(Z)
            if time.perf_counter() - start > PATIENCE:
                return np.inf
        seconds = time.perf_counter() - start
        pairs = zip(solutions, task.levels, strict=False)
        if (
            len(solutions) == len(task.levels)
            and max(task.residual(*pair) for pair in pairs) <= KKT_RESIDUAL
        ):
            return seconds
    return np.inf


def _task(X: np.ndarray, y: np.ndarray) -> tuple[Task, np.ndarray]:
    """The slider's own stops, but for the unpenalised one, which the peers cannot do."""
    path = penalty_path(SparseLDA(), X, y)
    (problem,) = path.trainer.problems
    V = problem.A.spectrum[1][:, : path.template.n_components_]
    levels = np.array([model.penalty_ for model in path.models[:0:-1]])
    return Task(problem, problem.B.G.T, problem.B.ridge, V, levels), np.array(path.counts[:0:-1])


def _nci60() -> tuple[np.ndarray, np.ndarray]:
    """The cancer types with at least five cell lines, from the ISLP wheel."""
    with tempfile.TemporaryDirectory() as folder:
        download = [
            "-m",
            "pip",
            "download",
            "--quiet",
            "--no-deps",
            "--dest",
            folder,
            "ISLP==0.6.0",
        ]
        subprocess.run([sys.executable, *download], check=True)
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            X = np.load(io.BytesIO(wheel.read("ISLP/data/NCI60data.npy")))
            types = pd.read_csv(wheel.open("ISLP/data/NCI60labs.csv")).iloc[:, -1]
    common = (types.map(types.value_counts()) >= 5).to_numpy()
    return standardized(X[common]), pd.factorize(types[common])[0]
