"""The moderate problems of Cash and Mazzia's set, by tg, SciPy's solve_bvp and COLNEW, at equal error.

Each solver gets its loosest tolerance that brings every function, and each of its derivatives below the highest, within
ERROR of its own largest size. The peers get exact Jacobians. They are timed as they come, and tuned: with
whichever of several first meshes and orders proves fastest on each problem.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy
from colnew import Colnew
from scipy.integrate import solve_bvp
from symbolic import X, Expression, Problem

Array = Any
Attempt = Callable[[float], tuple[float, Callable[[], Array]] | None]  # from a tolerance to seconds and values
SET = Path(__file__).resolve().parents[1] / "reference" / "cash-mazzia.json"
ERROR = 1e-8
TOLERANCES = [10 ** (-half_digits / 2) for half_digits in range(6, 21)]
POINTS = 1001  # the thinnest layer has ten of them


class Times(NamedTuple):
    """Seconds; infinite for a solver that never reached the error."""
    name: str
    tg: float
    tg_whole: float
    scipy: float
    scipy_tuned: float
    colnew: float
    colnew_tuned: float


def vectorised(problem: Problem, expressions: list[Expression], shape: tuple[int, ...]) -> Callable[..., Array]:
    used = [k for k, expression in enumerate(expressions) if expression != 0]
    function = sympy.lambdify([X, problem.state], [expressions[k] for k in used], "numpy", cse=True)

    def evaluate(x: Array, y: Array) -> Array:
        result = np.zeros((len(expressions), x.size))
        for k, value in zip(used, function(x, y)):
            result[k] = value
        return result.reshape(*shape, x.size)

    return evaluate


def scipy_attempts(problem: Problem, x: Array) -> Iterator[Attempt]:
    size, tops = len(problem.state), iter(problem.tops)
    slopes = [problem.state[k + 1] if name + "'" in problem.names else next(tops)
              for k, name in enumerate(problem.names)]
    fun, start = vectorised(problem, slopes, (size,)), vectorised(problem, problem.start_state(), (size,))
    jacobian = vectorised(problem, list(sympy.Matrix(slopes).jacobian(problem.state)), (size, size))
    left, right = (np.array([[place == end and index == k for k in range(size)]
                             for place, index, _ in problem.conditions], float) for end in (problem.a, problem.b))
    data = np.array([condition.value for condition in problem.conditions])

    def attempt(tol: float, nodes: int) -> tuple[float, Callable[[], Array]] | None:
        mesh = np.linspace(problem.a, problem.b, nodes)
        y = start(mesh, np.zeros((size, nodes)))
        began = time.thread_time()
        result = solve_bvp(fun, lambda ya, yb: left @ ya + right @ yb - data, mesh, y, fun_jac=jacobian,
                           bc_jac=lambda ya, yb: (left, right), tol=tol, max_nodes=20000)
        return (time.thread_time() - began, lambda: result.sol(x)) if result.success else None

    for nodes in (10, 100, 300, 1000):
        yield lambda tol, nodes=nodes: attempt(tol, nodes)


def colnew_attempts(colnew: Colnew, x: Array) -> Iterator[Attempt]:
    def attempt(tol: float, points: int, cells: int) -> tuple[float, Callable[[], Array]] | None:
        seconds = colnew.solve(tol, points, cells)
        return (seconds, lambda: colnew.values(x)) if seconds else None

    for points, cells in ((0, 0), (5, 20), (7, 5), (7, 20)):  # 0 is the default
        yield lambda tol, points=points, cells=cells: attempt(tol, points, cells)


def error(values: Array, truth: Array) -> float:
    return float(np.max(np.max(np.abs(values - truth), axis=1) / np.max(np.abs(truth), axis=1)))


def soonest(attempts: Iterator[Attempt], truth: Array, repeats: int) -> tuple[float, float]:
    """The time of the first attempt, and of the best."""
    times: list[float] = []
    for attempt in attempts:
        times.append(np.inf)
        for tol in TOLERANCES:
            result = attempt(tol)
            if result and error(result[1](), truth) <= ERROR:
                times[-1] = min(attempt(tol)[0] for _ in range(repeats))
                break
            if result and result[0] > 3 * min(times):
                break
    return times[0], min(times)


def true_values(entry: dict[str, Any], colnew: Colnew, x: Array) -> Array:
    """COLNEW's, far past the error that is asked, once they are seen to agree with the set's own."""
    assert colnew.solve(1e-11, 7, 100), entry["name"]
    for name, pairs in entry["values"].items():
        if name in colnew.problem.names:
            at, known = np.array(pairs).T
            found = colnew.values(at)[colnew.problem.names.index(name)]
            assert np.max(np.abs(found - known)) <= ERROR / 10 * entry["scale"][name], entry["name"]
    return colnew.values(x)


def compare(run_tg: Callable[[list[str], list[float], Array], list[dict[str, Any]]]) -> Iterator[Times]:
    """`run_tg` takes options, tolerances and points, and gives the lines of equation.c."""
    entries = [entry for entry in json.loads(SET.read_text()) if entry["name"].endswith("moderate")]
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        for entry in entries:
            problem = Problem(entry["options"])
            colnew = Colnew(problem, Path(folder) / f"{entry['name']}.so")
            x = np.linspace(problem.a, problem.b, POINTS)
            truth = true_values(entry, colnew, x)
            options = [word for name, value in entry["options"].items() for word in (f"-{name}", value)]
            ours = [run for run in run_tg(options, TOLERANCES, x)
                    if error(np.array([run["values"][name] for name in problem.names]), truth) <= ERROR]
            times = Times(entry["name"], *(ours[0][key] if ours else np.inf for key in ("seconds", "whole")),
                          *soonest(scipy_attempts(problem, x), truth, 5),
                          *soonest(colnew_attempts(colnew, x), truth, 30))
            print(times.name, *(f"{name} {t * 1e3:.3g} ms" for name, t in zip(times._fields[1:], times[1:])), sep="  ",
                  file=sys.stderr)
            yield times
