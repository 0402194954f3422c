"""Example 1 at eps = 1e-4 by SciPy's solve_bvp, given every help: a stretched variable, a graded start mesh, a start
that has the layers, and exact Jacobians. It is tried with many tolerances and sizes of start mesh."""


import time
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

EPS = 1e-4
LENGTH = 1 / EPS  # of the interval, in s = x / eps
Array = Any


def layers(s: Array) -> Array:
    return np.exp(-s) + np.exp(s - LENGTH)


def slopes(s: Array, y: Array) -> Array:
    layer = layers(s)
    return np.vstack([y[1], (y[0] - 1) / (2 - y[0]) - layer * layer / (1 + layer)])


def slopes_jacobian(s: Array, y: Array) -> Array:
    jacobian = np.zeros((2, 2, s.size))
    jacobian[0, 1] = 1
    jacobian[1, 0] = 1 / (2 - y[0]) ** 2
    return jacobian


def ends(left: Array, right: Array) -> Array:
    return np.array([left[0], right[0]])


def ends_jacobian(left: Array, right: Array) -> tuple[Array, Array]:
    return np.array([[1.0, 0.0], [0.0, 0.0]]), np.array([[0.0, 0.0], [1.0, 0.0]])


def graded_mesh(nodes: int) -> Array:
    """Bakhvalov's, with the stretch that suits a fourth-order method, then geometric to the middle."""
    layer = -4 * np.log(1 - np.arange(nodes // 2) / (nodes // 2))
    half = np.concatenate([layer, np.geomspace(layer[-1], LENGTH / 2, 12)[1:]])
    return np.concatenate([half, LENGTH - half[-2::-1]])


def attempt(tolerance: float, nodes: int, repeats: int) -> dict[str, float]:
    best = float("inf")
    for _ in range(repeats):
        began = time.thread_time()
        s = graded_mesh(nodes)
        start = np.vstack([np.tanh(s) * np.tanh(LENGTH - s), np.zeros(s.size)])
        result = solve_bvp(slopes, ends, s, start, fun_jac=slopes_jacobian, bc_jac=ends_jacobian, tol=tolerance,
                           max_nodes=100000)
        best = min(best, time.thread_time() - began)
    points = np.concatenate([result.x[:-1] + part * np.diff(result.x) for part in (0, 0.25, 0.5)])
    error = np.max(np.abs(result.sol(points)[0] - (1 - layers(points))))
    return {"tol": tolerance, "nodes": nodes, "seconds": best, "error": float(error)}


def scan() -> list[dict[str, float]]:
    return [attempt(10 ** (-half_digits / 2), nodes, 5)
            for nodes in (50, 100, 200, 400, 600, 800, 1600) for half_digits in range(4, 21)]
