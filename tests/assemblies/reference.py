"""A problem that export.c wrote, solved in SciPy by plain path following with SuperLU."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

Vector = NDArray[np.float64]
STIFFNESS, LOAD, SUPPORT, COEFFICIENT, GAP, DISPLACEMENT = range(6)
SHIFT = 1e-13  # makes the steps regular; it is not in the residuals, so it moves no solution


@dataclass
class Problem:
    """Minimise 1/2 u'Ku - f'u with Cu <= g, or Cu = g where not `unilateral`. Supported unknowns
    are left out. `u` is abut's answer."""

    K: sparse.csr_matrix
    f: Vector
    C: sparse.csr_matrix
    g: Vector
    unilateral: NDArray[np.bool_]
    u: Vector


def read(path: Path) -> Problem:
    records = np.fromfile(path).reshape(-1, 4)

    def matrix(kind: int, *shape: int) -> sparse.csr_matrix:
        _, i, j, values = records[records[:, 0] == kind].T
        return sparse.csr_matrix((values, (i.astype(int), j.astype(int))), shape)

    u, supports, gaps = (records[records[:, 0] == kind] for kind in [DISPLACEMENT, SUPPORT, GAP])
    if supports[:, 3].any():
        raise ValueError("a support is not at zero")
    n = len(u)
    K, C = matrix(STIFFNESS, n, n), matrix(COEFFICIENT, len(gaps), n)
    free = np.setdiff1d(np.flatnonzero(K.diagonal()), supports[:, 1].astype(int))
    rows = np.flatnonzero(abs(C[:, free]) @ np.ones(len(free)))
    f = matrix(LOAD, n, 1).toarray()[free, 0]
    return Problem(
        K[free][:, free], f, C[rows][:, free], gaps[rows, 3], gaps[rows, 2] == 1, u[free, 3]
    )


def solve(problem: Problem) -> tuple[Vector, Vector]:
    """Returns u and the multipliers y, from Ku + C'y = f, Cu + s = g, and s y = mu -> 0."""
    columns = sparse.diags(problem.K.diagonal() ** -0.5)
    rows = sparse.diags(sparse.linalg.norm(problem.C @ columns, axis=1) ** -1)
    K, C = columns @ problem.K @ columns, rows @ problem.C @ columns
    f, g, bound, n = columns @ problem.f, rows @ problem.g, problem.unilateral, len(problem.f)

    def newton(compliance: Vector, right: Vector) -> list[Vector]:
        blocks = [[K + SHIFT * sparse.eye(n), C.T], [C, -sparse.diags(compliance + SHIFT)]]
        factor = splu(sparse.bmat(blocks, "csc"), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-6)
        return np.split(factor.solve(right), [n])

    u, y = newton(1.0 * bound, np.concatenate([f, np.minimum(g, 0)]))
    s = bound * (abs(g) + abs(u).max())
    y[bound] = abs(y).max()
    left, step = 1.0, 0.5  # `left` is the share of the first residuals that remains
    for _ in range(100):
        gap = s @ y
        if left < 1e-12 and gap < 1e-11 * (u @ K @ u):
            return columns @ u, rows @ y
        divisor = np.where(bound, y, 1)
        target = bound * max(0.02, (1 - step) ** 2 / 2) * gap / bound.sum() / divisor
        du, dy = newton(s / divisor, np.concatenate([f - K @ u - C.T @ y, g - C @ u - target]))
        ds = target - s - s / divisor * dy
        shrinkage = max((-ds[bound] / s[bound]).max(), (-dy[bound] / y[bound]).max())
        step = 1 / max(1, shrinkage / 0.99)
        u, y, s, left = u + step * du, y + step * dy, s + step * ds, left * (1 - step)
    raise ArithmeticError("the reference solve did not converge")
