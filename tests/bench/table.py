"""Runs the benchmarks and prints their table. scripts/bench.sh builds them and calls this."""

import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import cash_mazzia
import numpy as np
import peer

Result = dict[str, Any]
STANDARD = "-mesh_type vulanovic -N 2048"
NODES = 2 ** 22
EXACT = "1-(exp(-x/eps)+exp(-(1-x)/eps))/(1+exp(-1/eps))"
DIRECT = f"-mesh_type vulanovic -N {NODES} -algorithm direct"
FORMULAS = f"-eps 1e-2 -c0 1 -f (u-1)/(2-u) -exact {EXACT} -manufacture"


class Row(NamedTuple):
    what: str
    measured: str
    ratio: str = ""
    target: str = ""
    verdict: str = ""


def judged(what: str, measured: str, value: float, relation: str, bound: float, unit: str = " x") -> Row:
    met = value >= bound if relation == ">=" else value <= bound
    return Row(what, measured, f"{value:.3g}{unit}", f"{relation} {bound:g}{unit}", "met" if met else "MISSED")


def run(program: str, options: str = "", ranks: int = 1, build: str = "") -> Result:
    launcher = shlex.split(os.environ.get("TG_MPIEXEC", "mpirun -n")) + [str(ranks)] if ranks > 1 else []
    command = [*launcher, str(Path(build or sys.argv[1]) / f"bench_{program}"), *options.split()]
    print(shlex.join(command), file=sys.stderr)
    result: Result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return result


def best(program: str, options: str = "", ranks: int = 1, tries: int = 7) -> Result:
    """Each try is a new process, so it pays for its memory and for PETSc's first calls."""
    return min((run(program, options, ranks) for _ in range(tries)), key=lambda result: float(result["seconds"]))


def per_node(result: Result, nodes: int = NODES) -> str:
    return f"{result['seconds'] / nodes * 1e9:.4g} ns a node, error {result['error']:.1e}"


def tridiagonal() -> Iterator[Row]:
    runs = [run("tridiagonal") for _ in range(3)]
    times = {key: min(result[key] for result in runs) / 2 ** 24 * 1e9 for key in ("lapack", "own", "aij")}
    yield Row("dgtsv, 2^24 rows", f"{times['lapack']:.3g} ns a row")
    for key, matrix in (("own", "tg's matrix"), ("aij", "an AIJ matrix")):
        measured = f"{times[key]:.3g} ns a row, differs by {runs[0]['difference']:.0e}"
        yield judged(f"tridiagonal PC on {matrix}", measured, times["lapack"] / times[key], ">=", 3)


def against_earlier() -> Row:
    """The two take turns, so that a change in the machine's pace falls on both."""
    what, build = "streamed, over release 1d96bf2", os.environ.get("TG_EARLIER_BUILD")
    if not build:
        return Row(what, "not run: that commit is not in the history")
    pairs = [[run("solve", STANDARD, build=folder)["seconds"] for folder in (build, "")] for _ in range(9)]
    earlier, now = map(min, zip(*pairs))
    return judged(what, f"which takes {earlier / NODES * 1e9:.4g} ns a node", earlier / now, ">=", 1.3)


def speed() -> Iterator[Row]:
    baseline = best("baseline", tries=3)
    streamed, stored = best("solve", f"{STANDARD} -storage stream"), best("solve", f"{STANDARD} -storage full")
    direct = best("solve", DIRECT, tries=3)
    yield Row("plain PETSc, n = 2^22", per_node(baseline))
    yield judged("streamed", per_node(streamed), baseline["seconds"] / streamed["seconds"], ">=", 220)
    yield against_earlier()
    yield judged("stored", per_node(stored), baseline["seconds"] / stored["seconds"], ">=", 50)
    yield judged("stored: memory a node", "", (stored["peak_bytes"] - stored["idle_bytes"]) / NODES, "<=", 64, " B")
    yield judged("direct: the kernels' share", per_node(direct), baseline["seconds"] / direct["seconds"], ">=", 8)
    yield Row("stored over direct: the algorithm's", "", f"{direct['seconds'] / stored['seconds']:.3g} x")
    yield Row("streamed over stored", "", f"{stored['seconds'] / streamed['seconds']:.3g} x")
    for what, options, bound in (("Example 2", "-problem example2", 2.5), ("Bakhvalov", "-mesh_type bakhvalov", 2.5),
                                 ("Example 1 as formulas", FORMULAS, 1.3)):
        other = best("solve", f"{STANDARD} {options}")
        slowdown = other["seconds"] / streamed["seconds"]
        yield judged(f"{what}: time over streamed", per_node(other), slowdown, "<=", bound)
    thin, carried = (best("solve", f"{STANDARD} -eps 1e-8 {options}") for options in ("", "-problem convection"))
    for what, other, plain in (("1e-2", best("solve", f"{STANDARD} -problem convection"), streamed),
                               ("1e-8", carried, thin)):
        slowdown = other["seconds"] / plain["seconds"]
        yield judged(f"convection, eps = {what}: time over streamed", per_node(other), slowdown, "<=", 4)
    system = best("solve", f"{STANDARD} -problem system")
    yield judged("a system of two: time over streamed", per_node(system), system["seconds"] / streamed["seconds"],
                 "<=", 10)
    for kernel in ("avx2", "portable") if os.uname().machine == "x86_64" else ():
        other = best("solve", f"{STANDARD} -kernel {kernel}", tries=3)
        slowdown = other["seconds"] / streamed["seconds"]
        yield Row(f"-kernel {kernel}: time over streamed", per_node(other), f"{slowdown:.3g} x")


def large() -> Iterator[Row]:
    small = best("solve", "-mesh_type vulanovic -N 8192", tries=3)
    yield Row("streamed, n = 2^26", per_node(small, 2 ** 26))
    full = run("solve", "-mesh_type vulanovic -algorithm 2 -N 256")
    slowdown = full["seconds"] / small["seconds"] / 2 ** 6
    yield judged("n = 2^32: time a node over that", per_node(full, 2 ** 32), slowdown, "<=", 1.2)
    yield judged("n = 2^32: memory", "", full["peak_bytes"] / 1e6, "<=", 256, " MB")
    for mesh in ("shishkin", "bakhvalov"):
        yield Row(f"n = 2^32, {mesh}", per_node(run("solve", f"-mesh_type {mesh} -algorithm 2 -N 256"), 2 ** 32))


def ranks() -> Iterator[Row]:
    one, two = (best("solve", "-mesh_type vulanovic -algorithm 2 -N 128", count, tries=3) for count in (1, 2))
    yield Row("one rank, n = 2^28", per_node(one, 2 ** 28))
    yield judged("two ranks", per_node(two, 2 ** 28), one["seconds"] / two["seconds"], ">=", 1.8)
    for what, options, nodes in (("formulas", f"-mesh_type vulanovic -N 8192 {FORMULAS}", 2 ** 26),
                                 ("system", "-mesh_type vulanovic -N 4096 -problem system", 2 ** 24),
                                 ("direct", DIRECT, NODES)):
        one, two = (best("solve", options, count, tries=3) for count in (1, 2))
        yield judged(f"two ranks, {what}", per_node(two, nodes), one["seconds"] / two["seconds"], ">=", 1.8)


def timed(result: Result) -> str:
    return f"{result['seconds'] * 1e3:.3g} ms, error {result['error']:.1e}"


def soonest(results: list[Result], error: float) -> Result:
    return min((result for result in results if result["error"] <= error), key=lambda result: float(result["seconds"]))


def to_tolerances(options: list[str], tolerances: list[float], x: Any, repeats: int = 30) -> list[Result]:
    """A result for each tolerance that tg meets, with its values at x."""
    command = [str(Path(sys.argv[1]) / "bench_equation"), *options, "-repeats", str(repeats),
               "-tolerances", ",".join(f"{tol:.3g}" for tol in tolerances)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True,
                           input="".join(f"{point:.17g}\n" for point in x)).stdout
    return [json.loads(line) for line in lines.splitlines()]


def tolerance() -> Iterator[Row]:
    """Both sides are timed warm, without the start-up of MPI or Python, and each may use its best settings. Both are
    checked between their nodes."""
    theirs = peer.scan()
    half = np.geomspace(peer.EPS / 100, 0.5, 2000)
    x = np.concatenate([half, 1 - half])
    exact = 1 - np.exp(-x / peer.EPS) - np.exp((x - 1) / peer.EPS)
    ours = {round(-np.log10(result["tol"])): {**result, "error": np.max(np.abs(result["values"]["u"] - exact))}
            for result in to_tolerances(["-eps", str(peer.EPS)], [10.0 ** -digits for digits in range(3, 13)], x, 500)}
    for digits in (4, 6, 8, 10):
        other = soonest(theirs, 10.0 ** -digits)
        yield Row(f"solve_bvp to 1e-{digits} (tol {other['tol']:.0e}, {other['nodes']} nodes)", timed(other))
    for digits in (4, 6, 8, 12):
        yield Row(f"tg -tol 1e-{digits}", timed(ours[digits]))
    rival, fastest = soonest(theirs, 1e-10)["seconds"], soonest(list(ours.values()), 1e-10)
    yield judged("tg to 1e-10, at its best -tol", timed(fastest), rival / fastest["seconds"], ">=", 50)
    yield Row("tg -tol 1e-10", timed(ours[10]), f"{rival / ours[10]['seconds']:.3g} x")
    first = best("solve", f"-eps {peer.EPS} -tol 1e-10", tries=3)
    yield Row("the same, first solve of a process", f"{first['seconds'] * 1e3:.3g} ms")


def peers() -> Iterator[Row]:
    """Medians over the problems. A ratio is the median of the problems' own."""
    rows = list(cash_mazzia.compare(to_tolerances))
    times = {name: np.array([getattr(row, name) for row in rows]) for name in cash_mazzia.Times._fields[1:]}

    def median(name: str) -> str:
        return f"{np.median(times[name]) * 1e3:.3g} ms, solves {np.isfinite(times[name]).sum()} of {len(rows)}"

    yield Row("Cash-Mazzia to 1e-8: tg", median("tg"))
    yield Row("tg, with the reading of its formulas", median("tg_whole"))
    for name, what, bound in (("scipy", "solve_bvp", 100), ("scipy_tuned", "solve_bvp, tuned to each problem", 100),
                              ("colnew", "COLNEW", 5), ("colnew_tuned", "COLNEW, tuned to each problem", 5)):
        yield judged(what, median(name), np.median(times[name] / times["tg"]), ">=", bound)


def per_cell(result: Result) -> tuple[float, float]:
    return result["seconds"] / result["cells"], (result["peak_bytes"] - result["idle_bytes"]) / result["cells"]


def growth() -> Iterator[Row]:
    few, many = (best("solve", f"-equation u''+k^2*u=0 -conditions u(0)=0;u'(1)=k -param k={2 * waves}*pi "
                               "-exact sin(k*x) -repeats 3", tries=2) for waves in (300, 3000))
    for waves, result in ((300, few), (3000, many)):
        seconds, size = per_cell(result)
        yield Row(f"{waves} waves, {result['cells']} cells",
                  f"{timed(result)}, {seconds * 1e6:.3g} us and {size:.0f} B a cell")
    for k, what in enumerate(("time", "memory")):
        yield judged(f"ten times the waves: {what} a cell", "", per_cell(many)[k] / per_cell(few)[k], "<=", 1.5)
    widths = dict(enumerate(np.geomspace(0.1, 1e-6, 20)))
    chain = run("solve", " ".join([
        "-equation", ";".join(f"{w:.3g}^2*u{j}''=u{j}-sin(u{(j + 1) % 20})/2" for j, w in widths.items()),
        "-conditions", ";".join(f"u{j}(0)=1;u{j}(1)=0" for j in widths),
        "-exact", ";".join(f"u{j}=exp(-x/{w:.3g})" for j, w in widths.items()), "-manufacture -repeats 3"]))
    yield Row(f"20 coupled equations, {chain['cells']} cells", timed(chain))


def whole_run(*command: str) -> float:
    """From the start of a process to its end, with none of the settings that speed up MPI's start."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("OMPI_MCA_", "HWLOC_"))}
    began = time.perf_counter()
    subprocess.run([str(Path(sys.argv[1]) / command[0]), *command[1:]], check=True, stdout=subprocess.PIPE, env=plain)
    return time.perf_counter() - began


def start() -> Iterator[Row]:
    empty = min(whole_run("bench_empty") for _ in range(7))
    lone = min(whole_run("tg", "-f", "u-7.25", "-eps", "1e-3") for _ in range(7))
    yield Row("an empty MPI program, start to end", f"{empty * 1e3:.3g} ms")
    yield judged("a lone run of tg: time over that", f"{lone * 1e3:.3g} ms", lone / empty, "<=", 0.5)


SECTIONS: dict[str, Callable[[], Iterator[Row]]] = {
    section.__name__: section for section in (tridiagonal, speed, large, ranks, tolerance, peers, growth, start)}


def main() -> None:
    names = sys.argv[2:] or list(SECTIONS)
    if not set(names) <= set(SECTIONS):
        sys.exit(f"The sections are {', '.join(SECTIONS)}")
    rows = [Row("what", "measured", "ratio", "target")] + [row for name in names for row in SECTIONS[name]()]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())
    print("Except for whole runs, times leave out the start-up of MPI and of Python.")


if __name__ == "__main__":
    main()
