"""The maximum of eq. 8, as a conic program."""

import clarabel
import numpy as np
from scipy import sparse

from rtflow.core.errors import FitError
from rtflow.models.robust.problem import Path, Problem

_ACCEPTED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


def solve(problem: Problem) -> Path:
    """The MAP of R and O at fixed λ."""
    days = len(problem.counts)
    # At the scale of raw counts the solver reports success at a wrong answer.
    scale = max(float(problem.counts.std()), float(problem.counts.mean()) / 10, 1.0)
    counts, infectiousness = problem.counts / scale, problem.infectiousness / scale

    # The variables: R, the intensity p, bounds on |DR + δ| and on |O|, and a bound on ln(p / unit).
    r, intensity, bend_size, outlier_size, log_ratio = (
        sparse.eye_array(days, 5 * days, k=block * days, format="csr") for block in range(5)
    )
    unit = np.where(counts > 0, counts, 1.0)
    bends = sparse.diags_array([0.25, -0.5, 0.25], offsets=[0, -1, -2], shape=(days, days)) @ r
    outliers = intensity - sparse.diags_array(infectiousness) @ r
    offset, zeros = problem.bends(np.zeros(days)), np.zeros(days)
    not_negative = [
        (bend_size - bends, -offset),
        (bend_size + bends, offset),
        (outlier_size - outliers, zeros),
        (outlier_size + outliers, zeros),
        (r, zeros),
        (intensity, zeros),
    ]
    reported = np.flatnonzero(counts > 0)
    triples = sparse.vstack([log_ratio, 0 * r, sparse.diags_array(1 / unit) @ intensity], format="csr")
    exponential = triples[(reported[:, None] + days * np.arange(3)).ravel()]

    rows = -sparse.vstack([*(matrix for matrix, _ in not_negative), exponential], format="csc")
    constants = np.concatenate([*(constant for _, constant in not_negative), np.tile([0.0, 1.0, 0.0], len(reported))])
    costs = np.concatenate([zeros, zeros + 1, zeros + problem.lambda_r / scale, zeros + problem.lambda_o, -counts])
    cones = [clarabel.NonnegativeConeT(6 * days), *(clarabel.ExponentialConeT() for _ in reported)]

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    no_squares = sparse.csc_array((5 * days, 5 * days))
    solution = clarabel.DefaultSolver(no_squares, costs, rows, constants, cones, settings).solve()
    if solution.status not in _ACCEPTED:
        raise FitError(f"The convex solver did not find the MAP ({solution.status}).")
    best_r, best_intensity = np.maximum(np.reshape(solution.x, (5, days))[:2], 0)
    return Path(best_r, best_intensity * scale - best_r * problem.infectiousness)
