#!/usr/bin/env python3
"""Prints the tables of strong and weak scaling from the folder of reports that scaling.sbatch leaves."""
from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    ranks: int
    n: int
    seconds: float
    error: float | None

    @property
    def rate(self) -> float:
        return self.n / self.seconds


def read_run(path: Path) -> Run:
    (run,) = json.loads(path.read_text())["runs"]
    if not run["converged"]:
        sys.exit(f"{path}: the run did not converge")
    # A launcher that does not suit the MPI starts many runs of one rank, and each of them succeeds.
    if not path.stem.endswith(f"-{run['ranks']}"):
        sys.exit(f"{path}: tg saw {run['ranks']} rank(s); set TG_MPIEXEC to a launcher that suits its MPI")
    finest = run["levels"][-1]
    return Run(run["ranks"], finest["n"], run["seconds"], finest["error"])


def print_table(runs: list[Run]) -> None:
    """Speed-up is in nodes a second, so that it means the same whether or not n grows with the ranks."""
    print(f"{'ranks':>6}{'n':>15}{'seconds':>10}{'speed-up':>10}{'efficiency':>12}{'error':>10}")
    for run in runs:
        speed_up = run.rate / runs[0].rate
        efficiency = speed_up * runs[0].ranks / run.ranks
        error = "-" if run.error is None else f"{run.error:.1e}"
        print(f"{run.ranks:6}{run.n:15}{run.seconds:10.3f}{speed_up:10.2f}{efficiency:12.0%}{error:>10}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for kind in ("strong", "weak"):
        runs = sorted(map(read_run, folder.glob(f"{kind}-*.json")))
        if not runs:
            sys.exit(f"{folder}: no {kind}-RANKS.json here")
        print(f"\n{kind.capitalize()} scaling")
        print_table(runs)


if __name__ == "__main__":
    main()
