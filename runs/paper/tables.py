#!/usr/bin/env python3
"""Runs Tables 1 to 8 through tg, and prints each value beside the one in the paper:

I. Tr. Angelova and L. G. Vulkov, "Two-Grid Algorithms for Singularly Perturbed Reaction-Diffusion Problems on Layer
Adapted Meshes". docs/paper.md explains the differences.
"""
from __future__ import annotations

import argparse
import csv
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


class Table(NamedTuple):
    title: str
    options: str
    sweeps: tuple[str, ...] = ("-N 8,16,32,64",)


class Cell(NamedTuple):
    row: dict[str, str]  # of layer_points.csv or errors.csv
    level: dict[str, Any]  # of tg's report


EPS = "-eps 1e-1,1e-2,1e-4"
TABLES = {
    1: Table("nodes within eps of an end, as a percentage of n", "-eps 2^-8 -N 8,16,32,64",
             ("-mesh_type shishkin", "-mesh_type vulanovic -mesh_a 1", "-mesh_type bakhvalov -mesh_a 4")),
    2: Table("Example 1, Algorithm 1, Shishkin mesh", f"{EPS} -mesh_type shishkin"),
    3: Table("Example 1, Algorithm 1, Vulanovic mesh", f"{EPS} -mesh_type vulanovic -mesh_a 1"),
    4: Table("Example 1, Algorithm 1, Bakhvalov mesh", f"{EPS} -mesh_type bakhvalov -mesh_a 4",
             ("-N 8,16,32,64", "-N 256,1024 -algorithm direct")),
    5: Table("Example 1, Algorithm 2, Vulanovic mesh", f"{EPS} -mesh_type vulanovic -mesh_a 3",
             ("-N 4,8,16 -algorithm 2",)),
    6: Table("Example 2, Algorithm 1, Shishkin mesh", f"-problem example2 {EPS} -mesh_type shishkin",
             ("-N 8,16,32,64", "-N 8,16,32,64 -r auto")),
    7: Table("Example 2, Algorithm 1, Vulanovic mesh", f"-problem example2 {EPS} -mesh_type vulanovic -mesh_a 2"),
    8: Table("Example 2, Algorithm 1, Bakhvalov mesh", f"-problem example2 {EPS} -mesh_type bakhvalov -mesh_a 2"),
}


def read_rows(number: int) -> list[dict[str, str]]:
    with open(HERE / ("layer_points.csv" if number == 1 else "errors.csv"), newline="") as file:
        return [row for row in csv.DictReader(file) if number == 1 or int(row["table"]) == number]


def run_sweeps(program: list[str], table: Table) -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        for sweep in table.sweeps:
            command = [*program, *table.options.split(), *sweep.split(), "-report", str(report)]
            # On the paper's coarsest meshes tg warns that N is too small, so its messages show only on failure.
            result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
            if result.returncode:
                sys.exit(f"{shlex.join(command)}\n{result.stderr}ended with status {result.returncode}")
            yield from json.loads(report.read_text())["runs"]


def compute_table(program: list[str], number: int) -> list[Cell]:
    levels = {(run["mesh_type"], run["eps"], run["N"], level["n"]): level
              for run in run_sweeps(program, TABLES[number]) for level in run["levels"]}
    return [Cell(row, levels[row["mesh_type"], float(row.get("eps", 2**-8)), int(row["N"]), int(row["n"])])
            for row in read_rows(number)]


def rounds_to_printed(cell: Cell) -> bool:
    return bool(abs(cell.level["layer_percent"] - float(cell.row["printed"])) < 0.005001)


def print_layer_points(cells: list[Cell]) -> None:
    print(f"{'mesh':<10}{'N':>5}{'n':>7}{'paper':>9}{'tg':>9}")
    for row, level in cells:
        print(f"{row['mesh_type']:<10}{row['N']:>5}{row['n']:>7}{float(row['printed']):9.2f}"
              f"{level['layer_percent']:9.3f}")
    print(f"{sum(map(rounds_to_printed, cells))} of {len(cells)} values agree to the printed digits.")


def print_errors(cells: list[Cell]) -> None:
    norm = cells[0].row["printed_norm"]
    ratios = [level[norm] / float(row["printed"]) for row, level in cells]
    print(f"{'eps':<7}{'N':>5}{'n':>7}{'paper':>12}{'tg':>12}{'tg/paper':>11}")
    for (row, level), ratio in zip(cells, ratios):
        print(f"{float(row['eps']):<7.0e}{row['N']:>5}{row['n']:>7}{float(row['printed']):12.3e}{level[norm]:12.3e}"
              f"{ratio:#11.4g}")
    close, near = (sum(abs(ratio - 1) <= bound for ratio in ratios) for bound in (0.001, 0.06))
    print(f"Of {len(cells)} errors over {'all' if norm == 'error' else 'the coarse'} nodes, {close} agree to 0.1% and "
          f"{near} to 6%; tg/paper runs from {min(ratios):.2g} to {max(ratios):.2g}.")


def default_program() -> list[str]:
    if not (ROOT / "scripts" / "run.sh").exists():
        return ["tg"]  # an installed copy
    if not (ROOT / "tg").exists():
        subprocess.run([ROOT / "scripts" / "run.sh"], stdout=subprocess.DEVNULL, check=True)
    return [str(ROOT / "tg")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=int, metavar="TABLE", help="1 to 8; all by default")
    parser.add_argument("--tg", type=shlex.split, metavar="COMMAND", help="such as 'mpirun -n 2 ./tg'")
    arguments = parser.parse_args()
    if not set(arguments.tables) <= TABLES.keys():
        parser.error("the tables are 1 to 8")
    program = arguments.tg or default_program()
    for number in arguments.tables or TABLES:
        table = TABLES[number]
        print(f"Table {number}: {table.title}", *(f"  tg {table.options} {sweep}" for sweep in table.sweeps), sep="\n")
        (print_layer_points if number == 1 else print_errors)(compute_table(program, number))
        print(flush=True)


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"tables.py: {error}")
