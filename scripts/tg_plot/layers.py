"""Finds the parts of the interval that are worth a panel."""
from __future__ import annotations

import math
from typing import Iterator, NamedTuple

import numpy as np

from .solutions import Array, Solution

MOST_LAYERS = 3  # of one function in one file
SAME_SCALE = 6  # layers whose widths differ by less are legible in one panel
STEEP = 10  # times the slope of the panel's diagonal; a gentler part is enlarged only if it is very narrow
SETTLED = 0.01  # of a function's range: towards infinity, it is not drawn much beyond where it changes by less


class Window(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low

    def overlaps(self, other: Window) -> bool:
        return self.low <= other.high and other.low <= self.high


def hull(windows: list[Window]) -> Window:
    return Window(min(window.low for window in windows), max(window.high for window in windows))


def last_change(x: Array, columns: list[Array]) -> float:
    """Where the columns that have a limit have settled, towards the end of x. Others grow, and are left to do so."""
    reach = abs(x[-1] - x[np.abs(x).argmin()])
    places = []
    for values in columns:
        changing = np.flatnonzero(np.abs(values - values[-1]) > SETTLED * np.ptp(values))
        if len(changing) and abs(x[-1] - x[changing[-1] + 1]) > reach / 4:
            places.append(changing[-1] + 1)
    return float(x[max(places, default=-1)])


def extent(solution: Solution) -> Window:
    """All the nodes, but for those far out on an infinite interval."""
    x, (a, b) = solution.x, solution.interval
    columns = [values for name, values in solution.values.items() if not name.startswith("error(")]
    low = last_change(x[::-1], [values[::-1] for values in columns]) if math.isinf(a) else x[0]
    high = last_change(x, columns) if math.isinf(b) else x[-1]
    margin = (high - low) / (3 if math.isinf(a) != math.isinf(b) else 6)
    return Window(max(low - margin, x[0]), min(high + margin, x[-1])) if low < high else Window(x[0], x[-1])


def steep_runs(slope: Array, threshold: float) -> Iterator[slice]:
    """Each run of nodes steeper than the threshold, with a neighbour on each side."""
    edges = np.flatnonzero(np.diff(slope > threshold, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        yield slice(max(first - 1, 0), end + 1)


def window_round(x: Array, slope: Array) -> Window:
    """The part of a steep run where the slope is at least a hundredth of its greatest, and a margin."""
    steep = np.flatnonzero(slope >= np.nanmax(slope) / 100)
    if len(steep) < 3:  # the mesh does not resolve the layer, so show the cells that hold it
        steep = np.clip([steep[0] - 1, steep[-1] + 1], 0, len(x) - 1)
    low, high = x[steep[0]], x[steep[-1]]
    return Window(low - 0.3 * (high - low), high + 0.3 * (high - low))


def merge(windows: list[Window], ratio: float = math.inf) -> list[Window]:
    """Joins those that overlap, unless one is `ratio` times as wide as the other."""
    groups: list[list[Window]] = []
    for window in sorted(windows, key=lambda window: window.width):
        for group in groups:
            if hull(group).overlaps(window) and hull([*group, window]).width <= ratio * max(group[0].width, 1e-300):
                group.append(window)
                break
        else:
            groups.append([window])
    return [hull(group) for group in groups]


def slope_of(solution: Solution, name: str) -> Array:
    if name + "'" in solution.values:
        return np.abs(solution.values[name + "'"])
    widths = np.diff(solution.x)  # in a very thin layer, neighbours may round to the same x
    cells = np.abs(np.diff(solution.values[name])) / np.where(widths > 0, widths, np.inf)
    return np.maximum(np.append(cells, 0), np.append(0, cells))


def narrow_changes(solution: Solution, name: str, least_change: float) -> list[Window]:
    """The narrow places where the values change most, the greatest first. It does not rely on eps, which may be 1."""
    x, u, slope, whole = solution.x, solution.values[name], slope_of(solution, name), extent(solution)
    seen = (x >= whole.low) & (x <= whole.high)
    typical = np.median(np.interp(np.linspace(*whole, 1001), x, slope))
    runs = steep_runs(slope, 2 * typical + 0.1 * np.ptp(u[seen]) / whole.width) if whole.width > 0 else iter(())
    least = max(least_change * np.ptp(u[seen]), 1e-9 * np.abs(u[seen]).max())
    windows = merge([window_round(x[run], slope[run]) for run in runs if np.ptp(u[run]) > least])
    windows = [Window(max(low, whole.low), min(high, whole.high)) for low, high in windows]

    def within(window: Window) -> Array:
        return (x >= window.low) & (x <= window.high)

    def is_hard_to_see(window: Window) -> bool:
        is_steep = slope[within(window)].max(initial=0) > STEEP * np.ptp(u[seen]) / whole.width
        return 0 < window.width < whole.width / (4 if is_steep else 16)
    return sorted(filter(is_hard_to_see, windows), key=lambda window: -float(np.ptp(u[within(window)])))


def find_layers(solution: Solution, name: str) -> list[Window]:
    """Those of the values, at the ends or inside; then corners, where only the slope has a layer."""
    layers = narrow_changes(solution, name, 1e-3)
    if name + "'" in solution.values:
        corners = narrow_changes(solution, name + "'", 0.1)
        layers += [corner for corner in corners if corner.width < extent(solution).width / 20
                   and not any(corner.overlaps(layer) for layer in layers)]
    return layers[:MOST_LAYERS]


def layers_of_all(solutions: list[Solution], name: str) -> list[Window]:
    """Each file's layers at their own scale: from left to right, and at one place from wide to narrow."""
    windows = merge([window for solution in solutions for window in find_layers(solution, name)], SAME_SCALE)
    return sorted(windows, key=lambda window: (min(other.low for other in windows if other.overlaps(window)),
                                               -window.width))


def origin_of(window: Window, solutions: list[Solution]) -> float:
    """The point to measure from in an enlargement: an end of the interval, or a short number near the middle."""
    for end in (end for solution in solutions for end in solution.interval):
        if window.low <= end <= window.high:
            return float(end)
    return round(float(window.low + window.high) / 2, 1 - math.ceil(math.log10(window.width))) + 0.0
