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
    relative: bool


def points_of(run: Run, each_level: bool) -> Iterator[Point]:
    """A level's estimate is absolute. A run's own is relative, and is drawn where tg's table has it, or no other."""
    record = run.record
    settings = {key: text for key, text in run.settings.items() if key not in ALONG_A_CURVE}
    if each_level:
        parts = [({"level": f"level {place}"}, [level]) for place, level in enumerate(record["levels"], 1)]
    else:
        parts = [({}, [record, record["levels"][-1]])]
    for extra, holders in parts:
        sources = [("error", holder) for holder in holders]
        sources += [("error_estimate", holder) for holder in (holders if record["tol"] else holders[::-1])]
        key, holder = next(((key, holder) for key, holder in sources if holder.get(key)), ("", record))
        if key and holder[key] > 0:
            yield Point({**settings, **extra}, int(record["N"]), float(record["seconds"]), holder[key],
                        estimated=key != "error", relative=key != "error" and holder is record)


def read_points(path: Path, each_level: bool) -> list[Point]:
    runs = read_runs(path)
    with reading(path):
        points = [point for run in runs for point in points_of(run, each_level)]
        if not points:
            raise BadInput("no converged run has an error or an estimate; run tg with -exact, -tol or -double_mesh")
        return points


def label_of(points: list[Point]) -> str:
    estimated = {point.estimated for point in points}
    quantity = "maximum error / max(1, max |u|)" if points[0].relative else "maximum error"
    return quantity + ("" if True not in estimated else ", estimated" if len(estimated) == 1
                       else ", estimated for some")


def draw_curves(axes: Any, points: list[Point], varying: list[str], along: str) -> list[list[Point]]:
    """A curve for each choice of the settings that vary."""
    curves: dict[tuple[str | None, ...], list[Point]] = {}
    for point in points:
        curves.setdefault(tuple(map(point.settings.get, varying)), []).append(point)

    for style, curve in enumerate(curves.values()):
        curve.sort(key=lambda point: (point.N, -point.error))
        axes.loglog([getattr(point, along) for point in curve], [point.error for point in curve],
                    label=describe(curve[0].settings, varying) or "default",
                    marker=MARKERS[style % len(MARKERS)], markersize=6, markerfacecolor="none")
    if varying:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
    axes.set_ylabel(label_of(points))
    axes.grid(alpha=0.3)
    return list(curves.values())


def draw_panels(figure: Any, paths: list[Path], along: str, each_level: bool) -> list[tuple[Any, list[list[Point]]]]:
    """Absolute and relative errors share no axis. The title has the settings that do not vary."""
    points = [point for path in paths for point in read_points(path, each_level)]
    settings = [point.settings for point in points]
    varying = varying_keys(settings)
    kinds = sorted({point.relative for point in points})
    panels = [(axes, draw_curves(axes, [point for point in points if point.relative == relative], varying, along))
              for relative, axes in zip(kinds, figure.subplots(len(kinds), squeeze=False)[:, 0])]
    figure.set_size_inches(9 if varying else 6.5, len(panels) * max(4.8, *(0.22 * len(curves) for _, curves in panels)))
    panels[0][0].set_title(describe_shared(settings, ["problem", "mesh_type", "algorithm", "eps"]), fontsize="medium")
    return panels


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
    for axes, curves in draw_panels(figure, arguments.files, "N", arguments.levels):
        draw_reference_slopes(axes, curves)
        sizes = sorted({point.N for curve in curves for point in curve})
        ticks = sizes[::math.ceil(len(sizes) / 10)]
        axes.set_xticks(ticks, [str(size) for size in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel("N (coarse intervals)")


def plot_time(figure: Any, arguments: argparse.Namespace) -> None:
    for axes, _ in draw_panels(figure, arguments.files, "seconds", each_level=False):
        axes.set_xlabel("wall time (s)")
