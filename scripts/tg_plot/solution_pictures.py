"""Pictures along x: of the functions, and of their errors."""
from __future__ import annotations

import argparse
import math
from typing import Any, NamedTuple

import numpy as np

from .files import BadInput
from .labels import MARKERS, describe, describe_shared, literal, pretty, varying_keys
from .layers import SAME_SCALE, Window, extent, hull, layers_of_all, merge, origin_of
from .solutions import Array, Solution, read_solution

MOST_MARKERS = 80
MOST_ENLARGEMENTS = 12
ENLARGEMENTS_IN_A_ROW = 4
MOST_APART = 6  # more functions than this share their panels


class Curve(NamedTuple):
    label: str
    style: int
    solution: Solution
    values: Array


class Block(NamedTuple):
    """A panel of the whole interval, and the enlargements that belong to it."""
    label: str
    curves: list[Curve]
    windows: list[Window]


def label_files(solutions: list[Solution]) -> list[str]:
    """By the settings that differ; and by name, where those do not tell them apart."""
    known = [solution.settings for solution in solutions if solution.settings]
    labels = [describe(solution.settings, varying_keys(known)) for solution in solutions]
    if len(set(labels)) < len(labels) or not all(labels):
        labels = [literal(solution.name) + (label and f": {label}") for solution, label in zip(solutions, labels)]
    return [", ".join([label, *solution.remarks]) for solution, label in zip(solutions, labels)]


def title_of(solutions: list[Solution]) -> str:
    shared = describe_shared([solution.settings for solution in solutions], ["eps"])
    if len(solutions) > 1:
        return shared or "Whole interval"
    return ", ".join(filter(None, [shared, f"{solutions[0].nodes:,} nodes", *solutions[0].remarks]))


def draw_nodes(axes: Any, curve: Curve, window: Window, origin: float) -> bool:
    """Draws the part within the window, and returns whether every node there is marked."""
    x = curve.solution.x
    part = slice(max(np.searchsorted(x, window.low, side="left") - 1, 0), np.searchsorted(x, window.high, "right") + 1)
    every = max(1, math.ceil(len(x[part]) / MOST_MARKERS))
    axes.plot(x[part] - origin, curve.values[part], label=curve.label, linewidth=1, color=f"C{curve.style}",
              marker=MARKERS[curve.style % len(MARKERS)], markersize=3, markevery=every)
    return every == 1 and len(x) == curve.solution.nodes


def fit_values(axes: Any, curves: list[Curve], window: Window) -> None:
    """The lines reach to the nodes beyond the window, which may be far away and much larger."""
    seen = []
    for curve in curves:
        x = curve.solution.x
        ends = np.interp(window, x, curve.values, left=np.nan, right=np.nan)
        seen += [curve.values[(x >= window.low) & (x <= window.high)], ends]
    values = np.concatenate(seen)
    values = values[np.isfinite(values)]
    if len(values) and np.ptp(values) > 1e-12 * np.abs(values).max():
        axes.set_ylim(values.min() - 0.05 * np.ptp(values), values.max() + 0.05 * np.ptp(values))


def draw_panel(axes: Any, curves: list[Curve], window: Window, origin: float, title: str) -> None:
    marked = [draw_nodes(axes, curve, window, origin) for curve in curves]
    variable, margin = pretty(curves[0].solution.variable), 0.02 * window.width
    axes.set_xlim(window.low - origin - margin, window.high - origin + margin)
    fit_values(axes, curves, window)
    axes.set_xlabel(f"{variable} {'−' if origin > 0 else '+'} {abs(origin):.15g}" if origin else variable)
    if title:
        axes.set_title(f"{title} ({'all' if all(marked) else 'some'} nodes marked)", fontsize="medium")
    axes.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(alpha=0.3)


def draw_block(figure: Any, cells: list[Any], block: Block, solutions: list[Solution], title: str) -> list[Any]:
    panels = [figure.add_subplot(cell) for cell in cells]
    draw_panel(panels[0], block.curves, hull([extent(solution) for solution in solutions]), 0, title)
    for axes, window in zip(panels[1:], block.windows):
        origin = origin_of(window, solutions)
        panels[0].axvspan(*window, facecolor="0.9", edgecolor="0.75", zorder=0)
        draw_panel(axes, block.curves, window, origin, f"Near {pretty(solutions[0].variable)} = {origin:.4g}")
    for axes in panels:
        if axes.get_subplotspec().is_first_col():
            axes.set_ylabel(block.label)
    return panels


def draw_blocks(figure: Any, blocks: list[Block], solutions: list[Solution]) -> list[list[Any]]:
    """Each has the whole interval above, and its layers below."""
    most = max(len(block.windows) for block in blocks)
    columns = math.ceil(most / math.ceil(most / ENLARGEMENTS_IN_A_ROW)) if most else 1
    heights = [1 + math.ceil(len(block.windows) / columns) for block in blocks]
    figure.set_size_inches(max(7.5, 3.3 * columns), max(3.8, (2.7 if len(blocks) == 1 else 2.2) * sum(heights)))
    grid, top, panels = figure.add_gridspec(sum(heights), columns), 0, []
    for block, height in zip(blocks, heights):
        cells = [grid[top, :]] + [grid[top + 1 + i // columns, i % columns] for i in range(len(block.windows))]
        panels.append(draw_block(figure, cells, block, solutions, "" if top else title_of(solutions)))
        top += height
    first, count = panels[0][0], len(blocks[0].curves)
    if any(math.isinf(end) for solution in solutions for end in solution.interval):
        a, b = (f"{end:g}".replace("inf", "∞").replace("-", "−") for end in solutions[0].interval)
        first.set_xlabel(f"{first.get_xlabel()}, which goes from {a} to {b}")
    if count > 1 and count <= 5:
        first.legend(fontsize="small")
    elif count > 1:
        figure.set_figwidth(figure.get_figwidth() + 1.5 * math.ceil(count / 16))
        first.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="x-small", ncol=math.ceil(count / 16))
    return panels


def check_zooms(zooms: list[Window], solutions: list[Solution]) -> None:
    whole = hull([Window(solution.x[0], solution.x[-1]) for solution in solutions])
    for low, high in zooms:
        if not whole.low <= low < high <= whole.high:
            raise BadInput(f"--zoom {low:g} {high:g}: expected a rising pair within [{whole.low:g}, {whole.high:g}]")


def make_blocks(solutions: list[Solution], names: list[str], of_error: bool, zooms: list[Window]) -> list[Block]:
    check_zooms(zooms, solutions)
    labels, blocks = label_files(solutions), []
    for name in names:
        column = f"error({name})" if of_error else name
        curves = [Curve(label, style, solution, np.abs(solution.values[column]) if of_error else solution.values[name])
                  for style, (label, solution) in enumerate(zip(labels, solutions)) if column in solution.values]
        windows = zooms or layers_of_all([curve.solution for curve in curves], name)
        blocks.append(Block(pretty(name), curves, windows))
    if len(blocks) > MOST_APART:
        curves = [curve._replace(label=f"{block.label}, {curve.label}" if len(solutions) > 1 else block.label)
                  for block in blocks for curve in block.curves]
        windows = zooms or sorted(merge([window for block in blocks for window in block.windows], SAME_SCALE))
        blocks = [Block("", [curve._replace(style=style) for style, curve in enumerate(curves)], windows)]
    return [block._replace(windows=zooms or spread(block.windows)) for block in blocks]


def spread(windows: list[Window]) -> list[Window]:
    """As many as fit, taken evenly."""
    return [windows[i] for i in np.unique(np.linspace(0, len(windows) - 1, MOST_ENLARGEMENTS).round().astype(int))
            if windows]


def choose_names(solutions: list[Solution], asked: list[str] | None, suffix: str) -> list[str]:
    functions = dict.fromkeys(name for solution in solutions for name in solution.functions)
    names = [name + suffix for name in asked or functions]
    held = dict.fromkeys(name for solution in solutions for name in solution.values if not name.startswith("error("))
    for name in names or ["a function"]:
        if name not in held:
            raise BadInput(f"{solutions[0].name}: no column holds {name}; there are {', '.join(held) or 'none'}")
    return names


def plot_solution(figure: Any, arguments: argparse.Namespace) -> None:
    solutions = [read_solution(path, with_errors=False) for path in arguments.files]
    names = choose_names(solutions, arguments.show, "'" if arguments.du else "")
    zooms = [Window(*pair) for pair in arguments.zoom or []]
    draw_blocks(figure, make_blocks(solutions, names, False, zooms), solutions)


def plot_error(figure: Any, arguments: argparse.Namespace) -> None:
    solutions = [read_solution(path, with_errors=True) for path in arguments.files]
    names = choose_names(solutions, arguments.show, "")
    for solution in solutions:
        if not any(f"error({name})" in solution.values for name in names):
            raise BadInput(f"{solution.name}: no error column; run tg with -output_error, and an exact solution")
    names = [name for name in names if any(f"error({name})" in solution.values for solution in solutions)]
    blocks = make_blocks(solutions, names, True, [Window(*pair) for pair in arguments.zoom or []])
    blocks = [block._replace(label=f"|error of {block.label}|" if len(blocks) > 1 else "|error|") for block in blocks]
    for block, panels in zip(blocks, draw_blocks(figure, blocks, solutions)):
        greatest = [np.nanmax(curve.values) for curve in block.curves if (curve.values > 0).any()]
        for axes in panels if greatest else []:
            # Away from a layer the error falls to nothing, and would squeeze the part that matters.
            axes.set_ylim(min(greatest) / 1e4, max(greatest) * 3)
            axes.set_yscale("log")
