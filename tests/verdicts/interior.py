"""A convex quadratic program by Mehrotra's interior-point method, as SciPy has no solver."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu


def least_point(squares, linear, rows, equal, low, high):
    """Minimises |squares z|^2 + linear z, with rows z = 0 where `equal` and <= 0 elsewhere.

    Gives None if it finds no point. The caller checks one, so its last digits need not settle.
    """
    free = low < high
    point = np.where(free, 0.0, low)
    offsets, errors = rows @ point, squares @ point
    rows, squares, eye = rows[:, free], squares[:, free], sp.identity(free.sum(), format="csr")
    used = np.diff(rows.indptr) > 0
    # Far bounds would only spoil the start. The caller's check covers them.
    above, below = high[free] < 1e4, low[free] > -1e4
    matrix = sp.vstack(
        [rows[equal & used], rows[~equal & used], eye[above], -eye[below]], format="csr"
    )
    sides = np.concatenate(
        [-offsets[equal & used], -offsets[~equal & used], high[free][above], -low[free][below]]
    )
    found = iterate(
        2 * squares.T @ squares,
        linear[free] + 2 * squares.T @ errors,
        matrix,
        sides,
        int((equal & used).sum()),
        errors @ errors + linear @ point,
    )
    if found is None:
        return None
    point[free] = found
    return point


def iterate(hessian, gradient, matrix, sides, equations, constant):
    n, count = len(gradient), len(sides) - equations
    scale = max(abs(hessian).max(), abs(gradient).max(), 1e-8) ** 0.5
    exact = sp.bmat([[hessian / scale, matrix.T], [matrix, None]], format="csc")
    system = (exact + sp.identity(exact.shape[0])).tocsc()
    on_diagonal = system.indices == np.repeat(np.arange(system.shape[0]), np.diff(system.indptr))
    diagonal = exact.diagonal() + np.r_[np.full(n, 1e-11), np.full(len(sides), -1e-13)]
    wanted, last = np.r_[-gradient / scale, sides], slice(n + equations, None)
    unknowns, slacks = np.zeros(len(wanted)), np.full(count, 10.0)
    unknowns[last] = 10
    best, least = None, np.inf
    for _ in range(80):
        duals = unknowns[last]
        residual = wanted - exact @ unknowns
        residual[last] -= slacks
        z, gap = unknowns[:n], slacks @ duals
        if abs(residual[n:]).max(initial=0) < 1e-10 * (1 + abs(z).max()):
            cost = z @ (hessian @ z) / 2 + gradient @ z + constant
            if cost < least:
                best, least = z.copy(), cost
            if (gap + abs(residual[:n]) @ (1 + abs(z))) * scale < 1e-8 * (
                1 + abs(cost)
            ) or gap < 1e-18 < count:
                break
        if not gap < 1e40:
            break
        system.data[on_diagonal] = diagonal - np.r_[np.zeros(n + equations), slacks / duals]
        try:
            factors = splu(system)
        except RuntimeError:
            break
        step, change, length = direction(factors, residual, slacks, duals, 0)
        if count:
            centring = ((slacks + length * change) @ (duals + length * step[last]) / gap) ** 3
            step, change, length = direction(
                factors, residual, slacks, duals, centring * gap / count - change * step[last]
            )
        unknowns, slacks = unknowns + length * step, slacks + length * change
    return best


def direction(factors, residual, slacks, duals, aim):
    """Newton's step towards slacks * duals = aim, and how much of it keeps both positive."""
    last = slice(len(residual) - len(slacks), None)
    side = residual.copy()
    side[last] += slacks - aim / duals
    step = factors.solve(side)
    change = (aim - slacks * step[last]) / duals - slacks
    fall = max((-change / slacks).max(initial=0), (-step[last] / duals).max(initial=0))
    return step, change, 1 / max(1, fall / 0.995)
