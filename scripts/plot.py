#!/usr/bin/env python3
"""Draws tg's solution files (-output) and reports (-report). Installed as tg-plot; see docs/plots.md."""
from __future__ import annotations

import argparse
import csv
import itertools
import json
import math
import os
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, NamedTuple

SYSTEM_PYTHON = "/usr/bin/python3"

try:
    import numpy as np
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullLocator
except ImportError as missing:
    # A private Python first on PATH does not see the system's packages.
    if os.path.exists(SYSTEM_PYTHON) and "TG_PLOT_RESTARTED" not in os.environ:
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv], {**os.environ, "TG_PLOT_RESTARTED": "1"})
    sys.exit(f"tg-plot: error: {missing}; install Matplotlib (on Debian and Ubuntu, python3-matplotlib)")

Array = Any  # of NumPy
FORMAT_VERSION = 1
BUCKETS = 20_000  # a large solution is cut into this many runs of nodes, and each keeps its extremes
CHUNK_ROWS = 1 << 17
MOST_MARKERS = 80
MOST_LAYERS = 3
MARKERS = "osD^v<>"


class BadInput(Exception):
    pass


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns whatever is wrong with a file into one line that names it."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    except OSError as error:
        raise BadInput(f"{path}: {os.strerror(error.errno) if error.errno else error}") from None
    except (AttributeError, LookupError, TypeError, ValueError, csv.Error) as error:
        raise BadInput(f"{path}: damaged, or not written by tg ({error})") from None


def check_version(version: Any, kind: str) -> None:
    if version is None:
        raise BadInput(f"not a {kind}")
    if int(version) != FORMAT_VERSION:
        raise BadInput(f"format version {version}, but this script reads version {FORMAT_VERSION}")


# Solution files

class Source(NamedTuple):
    """An open solution file. `read` gives the next rows of some columns."""
    attributes: dict[str, Any]
    columns: list[str]
    nodes: int
    read: Any


class Profile(NamedTuple):
    """The nodes kept of a solution. `value` is the column to draw."""
    label: str
    title: str
    thinned: bool
    x: Array
    u: Array
    du: Array
    value: Array


@contextmanager
def open_hdf5(path: Path) -> Iterator[Source]:
    try:
        import h5py
    except ImportError:
        raise BadInput("reading it needs h5py (on Debian and Ubuntu, python3-h5py)") from None
    with h5py.File(path, "r") as file:
        def read(columns: list[str], first: int, count: int) -> Array:
            return np.column_stack([file[name][first:first + count] for name in columns])
        yield Source(dict(file.attrs), list(file), len(file.get("x", ())), read)


@contextmanager
def open_csv(path: Path) -> Iterator[Source]:
    with open(path, encoding="utf-8") as file:
        count = sum(not line.startswith("#") for line in file) - 1
        file.seek(0)
        attributes = {}
        while (line := file.readline()).startswith("#"):
            name, _, text = line[1:].partition(":")
            attributes[name.strip()] = text.strip()
        header = line.strip().split(",")

        def read(columns: list[str], first: int, count: int) -> Array:
            places = [header.index(name) for name in columns]
            return np.loadtxt(itertools.islice(file, count), delimiter=",", usecols=places, ndmin=2)
        yield Source(attributes, header, count, read)


def keep_extremes(rows: Array, bucket: int) -> Array:
    """Of each `bucket` rows, those where the last column is least and greatest; and the first and last of all."""
    padded = np.pad(rows[:, -1], (0, -len(rows) % bucket), mode="edge").reshape(-1, bucket)
    starts = np.arange(len(padded)) * bucket
    kept = np.concatenate([[0, len(rows) - 1], starts + padded.argmin(axis=1), starts + padded.argmax(axis=1)])
    return rows[np.unique(kept)]


def describe_solution(source: Source) -> str:
    missed = "" if int(source.attributes.get("converged", 1)) else ", tolerance NOT met"
    return f"ε = {float(source.attributes['eps']):g}, {source.nodes:,} nodes{missed}"


def read_profile(path: Path, column: str) -> Profile:
    openers = {".csv": open_csv, ".h5": open_hdf5}
    with reading(path):
        if path.suffix.lower() not in openers:
            raise BadInput("expected a .csv or .h5 file from tg's -output")
        with openers[path.suffix.lower()](path) as source:
            check_version(source.attributes.get("format_version"), "solution file from tg's -output")
            if column == "error" and column not in source.columns:
                raise BadInput("no error column; run tg with -output_error, and an exact solution")
            if source.nodes < 2:
                raise BadInput("fewer than two nodes")
            bucket = math.ceil(source.nodes / BUCKETS)
            step = bucket * max(1, CHUNK_ROWS // bucket)
            rows = np.concatenate([keep_extremes(source.read(["x", "u", "du", column], first, step), bucket)
                                   for first in range(0, source.nodes, step)])
            return Profile(path.name, describe_solution(source), len(rows) < source.nodes, *rows.T)


# Layers

class Window(NamedTuple):
    low: float
    high: float


def steep_runs(profile: Profile, threshold: float) -> Iterator[slice]:
    """Each run of nodes steeper than the threshold, with a neighbour on each side."""
    edges = np.flatnonzero(np.diff(np.abs(profile.du) > threshold, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        yield slice(max(first - 1, 0), end + 1)


def window_round(x: Array, slope: Array) -> Window:
    """The part of a steep run where the slope is at least a hundredth of its greatest, and a margin."""
    steep = np.flatnonzero(slope >= slope.max() / 100)
    if len(steep) < 3:  # the mesh does not resolve the layer, so show the cells that hold it
        steep = np.clip([steep[0] - 1, steep[-1] + 1], 0, len(x) - 1)
    low, high = x[steep[0]], x[steep[-1]]
    return Window(low - 0.3 * (high - low), high + 0.3 * (high - low))


def merge(windows: list[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(windows):
        if merged and window.low <= merged[-1].high:
            merged[-1] = Window(merged[-1].low, max(merged[-1].high, window.high))
        else:
            merged.append(window)
    return merged


def find_layers(profile: Profile) -> list[Window]:
    """The narrow places where u changes most, at the ends or inside. It does not rely on eps, which may be 1."""
    x, u, slope = profile.x, profile.u, np.abs(profile.du)
    length = x[-1] - x[0]
    typical = np.median(np.interp(np.linspace(x[0], x[-1], 1001), x, slope))
    runs = steep_runs(profile, 2 * typical + 0.1 * np.ptp(u) / length)
    windows = merge([window_round(x[run], slope[run]) for run in runs if np.ptp(u[run]) > np.ptp(u) / 1000])
    windows = [Window(max(low, x[0]), min(high, x[-1])) for low, high in windows]
    narrow = [window for window in windows if 0 < window.high - window.low < length / 4]
    narrow.sort(key=lambda window: -float(np.ptp(u[(x >= window.low) & (x <= window.high)])))
    return sorted(narrow[:MOST_LAYERS])


def origin_of(window: Window, profile: Profile) -> float:
    """The point to measure from in an enlargement: an end of the interval, or a short number near the middle."""
    for end in (profile.x[0], profile.x[-1]):
        if window.low <= end <= window.high:
            return float(end)
    return round(float(window.low + window.high) / 2, 1 - math.ceil(math.log10(window.high - window.low))) + 0.0


# Pictures of solutions

def draw_nodes(axes: Any, profile: Profile, window: Window, origin: float, style: int) -> bool:
    """Draws the part within the window, and returns whether every node there is marked."""
    first = max(np.searchsorted(profile.x, window.low, side="left") - 1, 0)
    end = np.searchsorted(profile.x, window.high, side="right") + 1
    x, value = profile.x[first:end] - origin, profile.value[first:end]
    every = max(1, math.ceil(len(x) / MOST_MARKERS))
    axes.plot(x, value, label=f"{profile.label}: {profile.title}", linewidth=1, marker=MARKERS[style % len(MARKERS)],
              markersize=3, markevery=every)
    return every == 1 and not profile.thinned


def draw_panel(axes: Any, profiles: list[Profile], window: Window, origin: float, title: str) -> None:
    marked = [draw_nodes(axes, profile, window, origin, style) for style, profile in enumerate(profiles)]
    margin = 0.02 * (window.high - window.low)
    axes.set_xlim(window.low - origin - margin, window.high - origin + margin)
    axes.set_xlabel(f"x {'−' if origin > 0 else '+'} {abs(origin):.15g}" if origin else "x")
    axes.set_title(f"{title} ({'all' if all(marked) else 'some'} nodes marked)", fontsize="medium")
    axes.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(alpha=0.3)


def draw_profiles(figure: Any, profiles: list[Profile], zooms: list[Window] | None) -> list[Any]:
    """The whole interval above, and each layer of the first file below. Returns the panels."""
    first = profiles[0]
    whole = Window(min(profile.x[0] for profile in profiles), max(profile.x[-1] for profile in profiles))
    for low, high in zooms or []:
        if not whole.low <= low < high <= whole.high:
            raise BadInput(f"--zoom {low:g} {high:g}: expected a rising pair within [{whole.low:g}, {whole.high:g}]")
    windows = zooms or find_layers(first)
    figure.set_size_inches(max(7.5, 3.3 * len(windows)), 5.4 if windows else 3.8)
    grid = figure.add_gridspec(2 if windows else 1, max(1, len(windows)))
    panels = [figure.add_subplot(grid[0, :])]
    draw_panel(panels[0], profiles, whole, 0, first.title if len(profiles) == 1 else "Whole interval")
    for column, window in enumerate(windows):
        origin = origin_of(window, first)
        panels[0].axvspan(*window, facecolor="0.9", edgecolor="0.75", zorder=0)
        panels.append(figure.add_subplot(grid[1, column]))
        draw_panel(panels[-1], profiles, window, origin, f"Near x = {origin:.4g}")
    if len(profiles) > 1:
        panels[0].legend(fontsize="small")
    return panels


def plot_solution(figure: Any, arguments: argparse.Namespace) -> None:
    profiles = [read_profile(path, "du" if arguments.du else "u") for path in arguments.files]
    for axes in draw_profiles(figure, profiles, arguments.zoom)[:2]:
        axes.set_ylabel("u′" if arguments.du else "u")


def plot_error(figure: Any, arguments: argparse.Namespace) -> None:
    profiles = [read_profile(path, "error") for path in arguments.files]
    profiles = [profile._replace(value=np.abs(profile.value)) for profile in profiles]
    greatest = [profile.value.max() for profile in profiles if profile.value.max() > 0]
    panels = draw_profiles(figure, profiles, arguments.zoom)
    for axes in panels if greatest else []:
        # Away from a layer the error falls to nothing, and would squeeze the part that matters.
        axes.set_yscale("log")
        axes.set_ylim(min(greatest) / 1e4, max(greatest) * 3)
    for axes in panels[:2]:
        axes.set_ylabel("|error|")


# Reports

class Point(NamedTuple):
    """One run, or one level of it."""
    settings: dict[str, str]
    N: int
    seconds: float
    error: float
    estimated: bool


def read_csv_report(path: Path) -> dict[str, Any]:
    """The CSV report in the shape of the JSON one."""
    with open(path, encoding="utf-8", newline="") as file:
        rows = [{key: text.removeprefix("'") for key, text in row.items() if key and text}
                for row in csv.DictReader(file)]
    if not rows or "run" not in rows[0]:
        return {}
    runs = []
    for _, group in itertools.groupby(rows, key=lambda row: row["run"]):
        levels = list(group)
        totals = {key: levels[0].get(f"run_{key}") for key in ("error", "error_estimate", "seconds")}
        runs.append({**levels[0], **totals, "converged": levels[0]["converged"] == "true", "levels": levels})
    return {"format_version": rows[0]["format_version"], "options": json.loads(rows[0]["options"]), "runs": runs}


def settings_of(run: dict[str, Any], options: dict[str, str]) -> dict[str, str]:
    """What may tell one curve from another, each as its text in a legend."""
    in_run = {"n", "tol", "fine_n", "eval", "compare", "problem", "mesh_type", "algorithm", "eps"}
    algorithm = {"direct": "direct", "tol": "tolerance"}.get(run["algorithm"], f"Algorithm {run['algorithm']}")
    settings = {"problem": run["problem"], "mesh_type": run["mesh_type"], "algorithm": algorithm,
                "eps": f"ε = {float(run['eps']):g}", "setting": run.get("setting") or "",
                "ranks": f"{run['ranks']} rank{'s' * (int(run['ranks']) > 1)}"}
    settings.update({name: f"-{name} {text}".strip() for name, text in options.items() if name.lower() not in in_run})
    if run.get("param"):
        settings["param"] = f"{run['param']} = {float(run['param_value']):g}"
    return settings


def points_of(run: dict[str, Any], settings: dict[str, str], each_level: bool) -> Iterator[Point]:
    if each_level:
        parts = [({"level": f"level {place}"}, [level]) for place, level in enumerate(run["levels"], 1)]
    else:
        parts = [({}, [run, run["levels"][-1]])]
    for extra, holders in parts:
        found = [(key, holder[key]) for key in ("error", "error_estimate") for holder in holders if holder.get(key)]
        if found and float(found[0][1]) > 0:
            key, error = found[0]
            yield Point({**settings, **extra}, int(run["N"]), float(run["seconds"]), float(error), key != "error")


def read_points(path: Path, each_level: bool) -> list[Point]:
    with reading(path):
        if path.suffix.lower() not in (".json", ".csv"):
            raise BadInput("expected a .json or .csv file from tg's -report")
        report = read_csv_report(path) if path.suffix.lower() == ".csv" else json.loads(path.read_bytes())
        check_version(report.get("format_version"), "report from tg's -report")
        runs = [run for run in report["runs"] if run["converged"]]
        if len(runs) < len(report["runs"]):
            print(f"tg-plot: warning: {path}: failed runs left out: {len(report['runs']) - len(runs)}", file=sys.stderr)
        points = [point for run in runs for point in points_of(run, settings_of(run, report["options"]), each_level)]
        if not points:
            raise BadInput("no converged run has an error or an estimate; run tg with -exact, -tol or -double_mesh")
        return points


# Pictures of reports

def literal(text: str) -> str:
    return text.replace("$", r"\$")


def draw_curves(figure: Any, paths: list[Path], along: str, each_level: bool) -> tuple[Any, list[list[Point]]]:
    """A curve for each choice of the settings that vary; the title has those that do not."""
    points = [point for path in paths for point in read_points(path, each_level)]
    names = dict.fromkeys(name for point in points for name in point.settings)
    varying = [name for name in names if len({point.settings.get(name) for point in points}) > 1]
    curves: dict[str, list[Point]] = {}
    for point in points:
        label = ", ".join(filter(None, map(point.settings.get, varying))) or "default"
        curves.setdefault(label, []).append(point)

    figure.set_size_inches(9 if varying else 6.5, max(4.8, 0.22 * len(curves)))
    axes = figure.add_subplot()
    for style, (label, curve) in enumerate(curves.items()):
        curve.sort(key=lambda point: (point.N, -point.error))
        axes.loglog([getattr(point, along) for point in curve], [point.error for point in curve], label=literal(label),
                    marker=MARKERS[style % len(MARKERS)], markersize=6, markerfacecolor="none")
    if varying:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
    shared = [points[0].settings[name] for name in ("problem", "mesh_type", "algorithm", "eps") if name not in varying]
    axes.set_title(literal(", ".join(shared)), fontsize="medium")
    estimated = {point.estimated for point in points}
    axes.set_ylabel("maximum error" + ("" if True not in estimated else ", estimated" if len(estimated) == 1
                                       else ", estimated for some"))
    axes.grid(alpha=0.3)
    return axes, list(curves.values())


def draw_reference_slopes(axes: Any, curves: list[list[Point]]) -> None:
    """One dashed line for each order that the curves show, rounded to a power of two, below the lowest such curve."""
    lowest: dict[int, tuple[Point, Point]] = {}
    for curve in curves:
        pairs = [(a, b) for a, b in zip(curve, curve[1:]) if a.N < b.N and a.error > b.error > 1e-14]
        if pairs:
            a, b = pairs[-1]
            order = 2 ** max(0, round(math.log2(math.log(a.error / b.error) / math.log(b.N / a.N))))
            if order not in lowest or b.error < lowest[order][1].error:
                lowest[order] = a, b
    for order, (a, b) in lowest.items():
        at_a = min(a.error, b.error * (b.N / a.N) ** order) / 4
        at_b = at_a * (a.N / b.N) ** order
        axes.loglog([a.N, b.N], [at_a, at_b], color="0.35", linestyle="--", linewidth=1)
        axes.annotate(f"$N^{{-{order}}}$", (math.sqrt(a.N * b.N), math.sqrt(at_a * at_b)), xytext=(-3, -3),
                      textcoords="offset points", ha="right", va="top", color="0.25")


def plot_convergence(figure: Any, arguments: argparse.Namespace) -> None:
    axes, curves = draw_curves(figure, arguments.files, "N", arguments.levels)
    draw_reference_slopes(axes, curves)
    sizes = sorted({point.N for curve in curves for point in curve})
    ticks = sizes[::math.ceil(len(sizes) / 10)]
    axes.set_xticks(ticks, [str(size) for size in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("N (coarse intervals)")


def plot_time(figure: Any, arguments: argparse.Namespace) -> None:
    axes, _ = draw_curves(figure, arguments.files, "seconds", each_level=False)
    axes.set_xlabel("wall time (s)")


# The command line

def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tg-plot", description="Draws tg's solution files and reports.")
    kinds = parser.add_subparsers(dest="kind", required=True)

    def add_kind(name: str, plot: Any, summary: str, files: str) -> argparse.ArgumentParser:
        kind = kinds.add_parser(name, help=summary, description=f"Draws {summary}.")
        kind.add_argument("files", nargs="+", type=Path, metavar="FILE", help=files)
        kind.add_argument("-o", "--output", type=Path, default=Path(f"{name}.png"), metavar="PICTURE",
                          help="a .png, .pdf or .svg file (default: %(default)s)")
        kind.set_defaults(plot=plot)
        return kind

    solutions, reports = ".csv or .h5, from -output", ".json or .csv, from -report"
    solution = add_kind("solution", plot_solution, "u along x, with its layers enlarged", solutions)
    error = add_kind("error", plot_error, "the error along x", f"{solutions} with -output_error")
    convergence = add_kind("convergence", plot_convergence, "the error against N, with reference slopes", reports)
    add_kind("time", plot_time, "the error against the time taken", reports)
    solution.add_argument("--du", action="store_true", help="draw u' and not u")
    convergence.add_argument("--levels", action="store_true", help="draw every level, and not only the last")
    for kind in (solution, error):
        kind.add_argument("--zoom", nargs=2, type=float, action="append", metavar=("FROM", "TO"),
                          help="enlarge this range of x, and not the layers found; may be repeated")
    arguments = parser.parse_args()
    if getattr(arguments, "zoom", None):
        arguments.zoom = [Window(*pair) for pair in arguments.zoom]
    return arguments


def main() -> int:
    arguments = parse_arguments()
    figure = Figure(layout="constrained")
    try:
        if arguments.output.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
            raise BadInput(f"{arguments.output}: expected the name of a picture, such as .png, .pdf or .svg")
        arguments.plot(figure, arguments)
        figure.savefig(arguments.output, dpi=110)
    except BadInput as error:
        print(f"tg-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"tg-plot: error: cannot write {arguments.output}: {error.strerror}", file=sys.stderr)
        return 3
    print(arguments.output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
