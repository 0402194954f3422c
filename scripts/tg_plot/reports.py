"""Reads reports, in JSON or CSV."""
from __future__ import annotations

import itertools
import json
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

from .files import BadInput, Sheet, check_version, is_comment, open_text, reading, truth
from .labels import Settings, assignment, settings_of_options

Record = dict[str, Any]
TEXTS = {"problem", "mesh_type", "algorithm", "setting", "setting_options", "param"}
RUN_NUMBERS = ("run", "eps", "N", "tol", "ranks", "param_value")
TOTALS = ("error", "error_estimate", "seconds")


class Run(NamedTuple):
    """A run that converged."""
    record: Record
    settings: Settings


def values_in(sheet: Sheet, row: dict[str, str], pattern: str) -> dict[tuple[str, ...], float]:
    """The numbers in the columns whose names fit the pattern, by its groups."""
    matches = (re.fullmatch(pattern, column) for column, cell in row.items() if cell)
    return {match.groups(): sheet.number(row[match[0]], match[0]) for match in matches if match}


def points_in(sheet: Sheet, row: dict[str, str]) -> list[Record]:
    points: dict[str, Record] = {}
    for (key, place), value in values_in(sheet, row, r"(x|u|du)_(\d+)").items():
        points.setdefault(place, {})[key] = value
    for (place, name), value in values_in(sheet, row, r"values_(\d+):(.+)").items():
        points.setdefault(place, {}).setdefault("values", {})[name] = value
    return [points[place] for place in sorted(points, key=int)]


def run_in(sheet: Sheet, rows: list[dict[str, str]]) -> Record:
    def number(row: dict[str, str], column: str) -> float | None:
        return sheet.number(row[column], column) if row[column] else None

    rows.sort(key=lambda row: number(row, "level") or 0)
    first = rows[0]
    return {**{key: first[key].removeprefix("'") for key in TEXTS}, **{key: number(first, key) for key in RUN_NUMBERS},
            **{key: number(first, f"run_{key}") for key in TOTALS},
            "converged": truth(first["converged"], "converged"),
            "levels": [{key: number(row, key) for key in TOTALS} for row in rows],
            "unknowns": {name: value for (name,), value in values_in(sheet, first, r"unknowns:(.+)").items()},
            "eval": points_in(sheet, first)}


def read_csv(path: Path) -> Record:
    """In the shape of the JSON report."""
    with open_text(path) as file:
        sheet = Sheet(file)
        header, *table = [*itertools.dropwhile(lambda row: "format_version" not in row, sheet.rows(file))] or [[]]
    rows = [dict(itertools.zip_longest(header, row, fillvalue="")) for row in table if not is_comment(row)]
    if not rows:
        raise BadInput("not a report from tg's -report: it has no rows under a heading format_version")
    if any(len(row) > len(header) for row in table):
        raise BadInput("damaged: a row has more cells than the header")
    check_version(sheet.number(rows[0]["format_version"], "format_version"))
    by_run: dict[float, list[dict[str, str]]] = {}
    for row in rows:
        by_run.setdefault(sheet.number(row["run"], "run"), []).append(row)
    options = next((row["options"] for row in rows if row["options"]), "{}")
    if not (options.startswith("{") and options.endswith("}")):
        raise BadInput(f'damaged: column options has "{options:.40}", and not the JSON that tg wrote')
    return {"format_version": 1, "options": json.loads(options),
            "runs": [run_in(sheet, by_run[number]) for number in sorted(by_run)]}


def read_json(path: Path) -> Any:
    with open_text(path) as file:
        return json.load(file)


def settings_of(run: Record, options: dict[str, str]) -> Settings:
    """The lists among the options give way to the run's own values."""
    algorithm = {"direct": "direct", "tol": "tolerance"}.get(run["algorithm"], f"Algorithm {run['algorithm']}")
    own = {"problem": run["problem"], "mesh_type": run["mesh_type"], "algorithm": algorithm,
           "setting": run.get("setting") or "", "ranks": f"{run['ranks']:g} rank{'s' * (run['ranks'] > 1)}",
           "n": "" if run["tol"] else assignment("N", run["N"]),
           "tol": assignment("tol", run["tol"]) if run["tol"] else ""}
    if run.get("param"):
        own[f"param {run['param']}"] = assignment(run["param"], run["param_value"])
    given = settings_of_options(options, run["eps"])
    return {**own, **{key: text for key, text in given.items() if key not in {*own, "eval", "compare"}}}


def read_runs(path: Path) -> list[Run]:
    with reading(path):
        if path.suffix.lower() not in (".json", ".csv"):
            raise BadInput("expected a .json or .csv file from tg's -report")
        report = read_csv(path) if path.suffix.lower() == ".csv" else read_json(path)
        if report.get("format_version") is None:
            raise BadInput("not a report from tg's -report")
        check_version(report["format_version"])
        options, runs = report["options"], [run for run in report["runs"] if run["converged"]]
        if len(runs) < len(report["runs"]):
            print(f"tg-plot: warning: {path}: failed runs left out: {len(report['runs']) - len(runs)}", file=sys.stderr)
        return [Run(run, settings_of(run, options)) for run in runs]
