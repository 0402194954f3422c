"""The picture of unknown constants and values against a swept parameter."""
from __future__ import annotations

import argparse
import math
from typing import Any, Iterator, NamedTuple

from .files import BadInput, reading
from .labels import MARKERS, Settings, describe, describe_shared, pretty, varying_keys
from .reports import Run, read_runs

MOST_PANELS = 12
MOST_IN_A_LEGEND = 12
LOGARITHMIC_RATIO = 100  # positive values that span this much get a logarithmic axis
CONSTANT = 1e-7  # a value that changes by less, beside the others of its function, is fixed by a condition


class Sample(NamedTuple):
    """An unknown constant, or a value at a point of -eval, in one run."""
    name: str
    point: int | None
    x: float | None
    value: float
    along: float
    settings: Settings


def swept_name(runs: list[Run]) -> str:
    """The parameter of a branch; or what else differs, as between the reports of single runs."""
    branches = [f"param {run.record['param']}" for run in runs if run.record.get("param")]
    varying = [key for key in varying_keys([run.settings for run in runs]) if key.startswith(("param ", "eps"))]
    for key in branches + varying:
        return key
    raise BadInput("no parameter varies from run to run; give tg a list, such as -param a=1,2,3 or -eps 1e-2,1e-4")


def samples_of(run: Run, swept: str) -> Iterator[Sample]:
    record, settings = run.record, {key: text for key, text in run.settings.items() if key != swept}
    if swept not in run.settings:
        raise BadInput(f"a run has no {swept.split()[-1]}, which the others vary")
    along = float(run.settings[swept].partition(" = ")[2])
    for name, value in record.get("unknowns", {}).items():
        yield Sample(name, None, None, value, along, settings)
    for place, point in enumerate(record["eval"], 1):
        for name, value in (point.get("values") or {"u": point.get("u"), "u'": point.get("du")}).items():
            if value is not None:
                yield Sample(name, place, point.get("x"), value, along, settings)


def is_constant(samples: list[Sample], scale: float) -> bool:
    first: dict[int | None, float] = {}
    return all(abs(sample.value - first.setdefault(sample.point, sample.value)) <= CONSTANT * scale
               for sample in samples)


def choose_panels(samples: list[Sample], asked: list[str] | None) -> dict[str, list[Sample]]:
    panels: dict[str, list[Sample]] = {}
    scales: dict[str, float] = {}
    for sample in samples:
        panels.setdefault(sample.name, []).append(sample)
        function = sample.name.rstrip("'")
        scales[function] = max(scales.get(function, 0), abs(sample.value))
    if not panels:
        raise BadInput("no converged run has a value or an unknown constant; run tg with -eval")
    for name in asked or []:
        if name not in panels:
            raise BadInput(f"--show {name}: the runs have {', '.join(panels)}")
    varying = [name for name, found in panels.items()
               if found[0].point is None or not is_constant(found, scales[name.rstrip("'")])]
    return {name: panels[name] for name in asked or (varying or list(panels))[:MOST_PANELS]}


def name_places(samples: list[Sample]) -> dict[int | None, str]:
    """A point by its x, unless that moves with the parameter."""
    places: dict[int | None, set[float | None]] = {}
    for sample in samples:
        places.setdefault(sample.point, set()).add(sample.x)
    return {point: "" if point is None else f"({min(filter(None, xs), default=0):.10g})"
            if len(xs) == 1 and None not in xs else f" at point {point}" for point, xs in places.items()}


def spans_decades(values: list[float]) -> bool:
    return 0 < min(values) <= max(values) / LOGARITHMIC_RATIO


def draw_panel(axes: Any, name: str, samples: list[Sample]) -> None:
    varying, places = varying_keys([sample.settings for sample in samples]), name_places(samples)
    curves: dict[tuple[object, ...], list[Sample]] = {}
    for sample in samples:
        curves.setdefault((sample.point, *map(sample.settings.get, varying)), []).append(sample)
    for style, curve in enumerate(curves.values()):
        place = pretty(name) + places[curve[0].point] if len(places) > 1 else ""
        axes.plot([sample.along for sample in curve], [sample.value for sample in curve], linewidth=1, markersize=4,
                  marker=MARKERS[style % len(MARKERS)],
                  label=", ".join(filter(None, [place, describe(curve[0].settings, varying)])) or "default")
    along = sorted({sample.along for sample in samples})
    if spans_decades(along) and along[(len(along) - 1) // 2] < along[-1] / 4:  # and not evenly spaced
        axes.set_xscale("log")
        axes.set_yscale("log" if spans_decades([sample.value for sample in samples]) else "linear")
    if len(curves) > 1:
        axes.legend(handles=axes.lines[::math.ceil(len(curves) / MOST_IN_A_LEGEND)], fontsize="small")
    axes.set_ylabel(pretty(name) + (places[samples[0].point] if len(places) == 1 else ""))
    axes.grid(alpha=0.3)


def plot_sweep(figure: Any, arguments: argparse.Namespace) -> None:
    reports = [read_runs(path) for path in arguments.files]
    swept, samples = swept_name([run for runs in reports for run in runs]), []
    for path, runs in zip(arguments.files, reports):
        with reading(path):
            samples += [sample for run in runs for sample in samples_of(run, swept)]
    panels = choose_panels(samples, arguments.show)
    columns = math.ceil(math.sqrt(len(panels) / 2)) if len(panels) > 3 else 1
    rows = math.ceil(len(panels) / columns)
    figure.set_size_inches(max(6.5, 4.5 * columns), max(4.2, 2.5 * rows))
    for place, (name, found) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        draw_panel(axes, name, found)
        axes.set_xlabel("ε" if swept == "eps" else pretty(swept.split()[-1]))
    figure.suptitle(describe_shared([sample.settings for sample in samples], ["eps", "n", "tol"]), fontsize="medium")
