"""Bader and Ascher's COLNEW, from Scilab's library, with callbacks and Jacobians in C."""

import ctypes
import os
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
import sympy
from symbolic import X, Expression, Problem

Array = Any
SCILAB = "/usr/lib/scilab"
WORKSPACE = 4_000_000  # reals: room for thousands of cells


def assignments(problem: Problem, targets: dict[str, Expression]) -> str:
    z = {symbol: sympy.Symbol(f"z[{k}]") for k, symbol in enumerate(problem.state)}
    shared, values = sympy.cse([sympy.sympify(value).xreplace(z) for value in targets.values()],
                               sympy.numbered_symbols("t"))
    lines = [(f"const double {name}", value) for name, value in shared] + list(zip(targets, values))
    return "const double x = *at;" + "".join(f"{name} = {sympy.ccode(value)};" for name, value in lines)


def source(problem: Problem) -> str:
    n, size = len(problem.tops), len(problem.state)
    f = {f"f[{i}]": top for i, top in enumerate(problem.tops)}
    df = {f"df[{i + n * k}]": top.diff(z) for i, top in enumerate(problem.tops) for k, z in enumerate(problem.state)}
    start = {f"z[{k}]": value for k, value in enumerate(problem.start_state())}
    start |= {f"top[{i}]": guess.diff(X, order)
              for i, (guess, order) in enumerate(zip(problem.guesses, problem.orders.values()))}
    return f"""#include <math.h>
        #define pow(a, p) ((p) == 2 ? (a) * (a) : (p) == 3 ? (a) * (a) * (a) : (p) == -2 ? 1 / ((a) * (a)) : pow(a, p))
        static const int which[] = {{{", ".join(str(condition.index) for condition in problem.conditions)}}};
        static const double value[] = {{{", ".join(repr(condition.value) for condition in problem.conditions)}}};
        void f(double *at, double *z, double *f) {{ {assignments(problem, f)} }}
        void df(double *at, double *z, double *df) {{ {assignments(problem, df)} }}
        void g(int *i, double *z, double *g) {{ *g = z[which[*i - 1]] - value[*i - 1]; }}
        void dg(int *i, double *z, double *dg) {{ for (int k = 0; k < {size}; k++) dg[k] = k == which[*i - 1]; }}
        void start(double *at, double *z, double *top) {{ {assignments(problem, start)} }}"""


def pointer(array: Array) -> Any:
    return array.ctypes.data_as(ctypes.c_void_p)


def integers(*values: int) -> Array:
    return np.array(values, np.int32)


class Colnew:
    def __init__(self, problem: Problem, library: Path) -> None:
        """Compiles the callbacks into `library`. Scilab's libraries do not name each other, so it links all those of
        Scilab's program."""
        needed = subprocess.run(["ldd", "/usr/bin/scilab-cli-bin"], check=True, capture_output=True, text=True).stdout
        scilab = [f"-Wl,-rpath,{SCILAB}", *(word for word in needed.split() if word.startswith(SCILAB))]
        subprocess.run([os.environ.get("CC", "cc"), "-O3", "-fno-math-errno", "-shared", "-fPIC", "-Wl,--no-as-needed",
                        *scilab, "-x", "c", "-", "-o", library, "-lm"], input=source(problem), text=True, check=True)
        self.problem, self.library = problem, ctypes.CDLL(str(library))
        self.reals, self.integers = np.zeros(WORKSPACE), np.zeros(WORKSPACE // 4, np.int32)

    def solve(self, tol: float, points: int, cells: int) -> float | None:
        """The seconds that it takes with that many collocation points and first cells, or None if it fails."""
        problem, size, flag = self.problem, len(self.problem.state), integers(0)
        nonlinear = int(not problem.is_linear)
        settings = integers(nonlinear, points, cells, size, self.reals.size, self.integers.size, 1, 0, nonlinear, 0, 0)
        arrays = [integers(len(problem.orders)), integers(*problem.orders.values()), np.array([problem.a]),
                  np.array([problem.b]), np.array([condition.place for condition in problem.conditions]), settings,
                  integers(*range(1, size + 1)), np.full(size, tol), np.zeros(1), self.integers, self.reals, flag]
        arguments = [*map(pointer, arrays), *(self.library[name] for name in ("f", "df", "g", "dg", "start"))]
        colnew = self.library.colnew_
        began = time.perf_counter()
        colnew(*arguments)
        seconds = time.perf_counter() - began
        return seconds if flag[0] == 1 else None

    def values(self, x: Array) -> Array:
        """Of the last solve, with a row for each member of the state."""
        x, z = x.copy(), np.zeros((x.size, len(self.problem.state)))
        work, first_x, first_z = (pointer(self.reals), pointer(self.integers)), x.ctypes.data, z.ctypes.data
        for i in range(x.size):
            self.library.appsln_(ctypes.c_void_p(first_x + 8 * i), ctypes.c_void_p(first_z + i * z.strides[0]), *work)
        return z.T
