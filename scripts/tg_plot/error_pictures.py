"""Pictures of the errors in reports: against N, and against time."""
from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from matplotlib.ticker import NullLocator

from .files import BadInput, reading
from .labels import MARKERS, Settings, describe, describe_shared, varying_keys
from .reports import Run, read_runs

ALONG_A_CURVE = ("n", "tol", "fine_n")


class Point(NamedTuple):
    """One run, or one level of it."""
    settings: Settings
    N: int
    seconds: float
    error: float
    estimated: bool


def points_of(run: Run, each_level: bool) -> Iterator[Point]:
    record = run.record
    settings = {key: text for key, text in run.settings.items() if key not in ALONG_A_CURVE}
    if each_level:
        parts = [({"level": f"level {place}"}, [level]) for place, level in enumerate(record["levels"], 1)]
    else:
        parts = [({}, [record, record["levels"][-1]])]
    for extra, holders in parts:
        found = [(key, holder[key]) for key in ("error", "error_estimate") for holder in holders if holder.get(key)]
        if found and found[0][1] > 0:
            key, error = found[0]
            yield Point({**settings, **extra}, int(record["N"]), float(record["seconds"]), error, key != "error")


def read_points(path: Path, each_level: bool) -> list[Point]:
    runs = read_runs(path)
    with reading(path):
        points = [point for run in runs for point in points_of(run, each_level)]
        if not points:
            raise BadInput("no converged run has an error or an estimate; run tg with -exact, -tol or -double_mesh")
        return points


def draw_curves(figure: Any, paths: list[Path], along: str, each_level: bool) -> tuple[Any, list[list[Point]]]:
    """A curve for each choice of the settings that vary; the title has those that do not."""
    points = [point for path in paths for point in read_points(path, each_level)]
    settings = [point.settings for point in points]
    varying = varying_keys(settings)
    curves: dict[tuple[str | None, ...], list[Point]] = {}
    for point in points:
        curves.setdefault(tuple(map(point.settings.get, varying)), []).append(point)

    figure.set_size_inches(9 if varying else 6.5, max(4.8, 0.22 * len(curves)))
    axes = figure.add_subplot()
    for style, curve in enumerate(curves.values()):
        curve.sort(key=lambda point: (point.N, -point.error))
        axes.loglog([getattr(point, along) for point in curve], [point.error for point in curve],
                    label=describe(curve[0].settings, varying) or "default",
                    marker=MARKERS[style % len(MARKERS)], markersize=6, markerfacecolor="none")
    if varying:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
    axes.set_title(describe_shared(settings, ["problem", "mesh_type", "algorithm", "eps"]), fontsize="medium")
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
