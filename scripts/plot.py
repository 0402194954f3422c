#!/usr/bin/env python3
"""Draws tg's solution files (-output) and reports (-report). Installed as tg-plot; see docs/plots.md."""
from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import Any

SYSTEM_PYTHON = "/usr/bin/python3"

# Its parts lie beside this file, or in share/tg once it is installed.
HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE if (HERE / "tg_plot").is_dir() else HERE.parent / "share" / "tg"))
sys.dont_write_bytecode = True

try:
    from matplotlib.figure import Figure
    from tg_plot.error_pictures import plot_convergence, plot_time
    from tg_plot.files import BadInput
    from tg_plot.solution_pictures import plot_error, plot_solution
    from tg_plot.sweep_picture import plot_sweep
except ImportError as missing:
    if missing.name == "tg_plot":
        sys.exit(f"tg-plot: error: its folder tg_plot is neither in {HERE} nor in {sys.path[0]}")
    # A private Python first on PATH does not see the system's packages.
    if os.path.exists(SYSTEM_PYTHON) and "TG_PLOT_RESTARTED" not in os.environ:
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv], {**os.environ, "TG_PLOT_RESTARTED": "1"})
    sys.exit(f"tg-plot: error: {missing}; install Matplotlib (on Debian and Ubuntu, python3-matplotlib)")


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
    solution = add_kind("solution", plot_solution, "each function along x, with its layers enlarged", solutions)
    error = add_kind("error", plot_error, "the error along x", f"{solutions} with -output_error")
    convergence = add_kind("convergence", plot_convergence, "the error against N, with reference slopes", reports)
    add_kind("time", plot_time, "the error against the time taken", reports)
    sweep = add_kind("sweep", plot_sweep, "unknown constants and values against the swept parameter", reports)
    solution.add_argument("--du", action="store_true", help="draw the first derivatives, and not the functions")
    convergence.add_argument("--levels", action="store_true", help="draw every level, and not only the last")
    for kind in (solution, error):
        kind.add_argument("--zoom", nargs=2, type=float, action="append", metavar=("FROM", "TO"),
                          help="enlarge this range of x, and not the layers found; may be repeated")
    for kind in (solution, error, sweep):
        kind.add_argument("--show", action="append", metavar="NAME",
                          help="draw this alone, such as f or f''; may be repeated")
    return parser.parse_args()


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
