"""The paper's definitions written out plainly, sharing no code with the solver."""

import numpy as np
from scipy.linalg import orth

METHODS = ["POI-L", "POI-C", "FastPOI-L", "FastPOI-C"]


def projector(columns):
    basis = orth(columns)
    return basis @ basis.T


def same_span(first, second, tolerance=1e-6):
    return np.abs(projector(first) - projector(second)).max() < tolerance


def kkt_violation(B, C, Z, level, grouped):
    residual = C - B @ Z
    groups = zip(residual, Z, strict=True) if grouped else zip(residual.flat, Z.flat, strict=True)
    return max(
        np.linalg.norm(r - level * z / np.linalg.norm(z))
        if np.any(z)
        else np.linalg.norm(r) - level
        for r, z in groups
    )


def paper_step(B, C, level, grouped):
    """The inner problem, by proximal gradient steps."""
    Z, rate = np.zeros_like(C), 1 / np.linalg.norm(B, 2)
    for _ in range(100_000):
        V = Z + rate * (C - B @ Z)
        size = np.linalg.norm(V, axis=1, keepdims=True) if grouped else np.abs(V)
        previous, Z = Z, V * np.maximum(0, 1 - rate * level / np.maximum(size, 1e-100))
        if np.abs(Z - previous).max() < 1e-13:
            break
    return Z


def random_pair(random, p=20, rank=4):
    """A semidefinite A and a well-conditioned B."""
    F, G = random.standard_normal((rank, p)), random.standard_normal((5 * p, p))
    F *= np.linspace(2, 1, rank)[:, None]
    return F.T @ F, G.T @ G / len(G)


def labelled_data(random, n=90, p=12):
    """Three classes, a numeric response and a second block, all tied to the first variables."""
    classes = np.arange(n) % 3
    X = random.standard_normal((n, p)) @ (np.eye(p) + 0.15 * random.standard_normal((p, p)))
    X[:, :3] += 2 * np.eye(3)[classes]
    response = X[:, 0] + np.exp(X[:, 1] / 2) + 0.2 * random.standard_normal(n)
    Y = random.standard_normal((n, 7))
    Y[:, :2] += X[:, :2] * [1.0, 0.6]
    return X, {"PCA": None, "ICS": None, "LDA": classes, "SIR": response, "CCA": Y}
