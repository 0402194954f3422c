#!/usr/bin/env python3
"""Runs tg on the problems of this folder, and judges each as README.md says: right, failed, or FALSE for a wrong
answer with status 0. Prints a line for each, with the cells and the time of the solve."""
import argparse
import collections
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).resolve().parent
SETS = ("problems", "hard-cases", "cash-mazzia", "applied")
PROGRAM = os.environ.get("TG", str(FOLDER.parents[1] / "tg"))


class Verdict(NamedTuple):
    outcome: str
    detail: str = ""
    cells: int = 0
    seconds: float = 0.0


def load(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def arguments(entry):
    words = [word for name, value in entry["options"].items() for word in (f"-{name}", value)]
    points = sorted({x for pairs in entry.get("values", {}).values() for x, _ in pairs})
    return words + (["-eval", ",".join(map(repr, points))] if points else [])


def allowance(entry, key):
    scale = entry.get("scale", {}).get(key) or max(abs(value) for _, value in entry["values"][key])
    within = entry.get("within", 1e-7 if "scale" in entry else 1e-5 if key == "du" else 1e-6)
    return within * scale or 1e-12


def mistakes(entry, run):
    """A value that the report lacks, or has as null, is a mistake too."""
    points = {point["x"]: {**point, **point.get("values", {})} for point in run.get("eval", [])}
    claims = [(f"{key}({x})", points.get(x, {}).get(key), value, allowance(entry, key))
              for key, pairs in entry.get("values", {}).items() for x, value in pairs]
    claims += [(name, run.get("unknowns", {}).get(name), value, 1e-7 * abs(value))
               for name, value in entry.get("unknowns", {}).items()]
    return [f"{what} = {found}, not {value}" for what, found, value, allowed in claims
            if found is None or not abs(found - value) <= allowed]


def outcome(entry, status, run):
    warnings = "; ".join(run["warnings"])
    if status:
        honest = entry.get("exit") == 1 or entry.get("or_else") == "status 1"
        return "right" if honest else "failed", f"status 1: {run['message']}"
    if entry.get("exit"):
        return "FALSE", "status 0, where there is no solution"
    wrong = mistakes(entry, run)
    if wrong and not (warnings and entry.get("or_else") == "warning"):
        return "FALSE", f"{wrong[0]} {warnings}"
    return "failed" if warnings and entry.get("quiet") else "right", warnings


def judge(entry, program=PROGRAM, timeout=60.0):
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        try:
            result = subprocess.run([program, *arguments(entry), "-report", report], stdin=subprocess.DEVNULL,
                                    capture_output=True, encoding="utf-8", errors="replace", timeout=timeout)
        except subprocess.TimeoutExpired:
            return Verdict("failed", "time limit", seconds=timeout)
        if result.returncode not in (0, 1) or not report.exists():
            return Verdict("failed", f"status {result.returncode}: {' '.join(result.stderr.split())}")
        (run,) = json.loads(report.read_text())["runs"]
    return Verdict(*outcome(entry, result.returncode, run), run["N"] or 0, run["seconds"] or 0.0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a regular expression for SET/NAME")
    parser.add_argument("--tg", default=PROGRAM, help="the program; $TG by default")
    parser.add_argument("--quiet", action="store_true", help="list only what is not right")
    parser.add_argument("--commands", action="store_true", help="print the command of each line too")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each problem")
    options = parser.parse_args()
    counts = {name: collections.Counter() for name in SETS}
    chosen = [(name, entry) for name in SETS for entry in load(name)
              if re.search(options.only, f"{name}/{entry['name']}")]
    if not chosen:
        parser.error(f"no problem matches {options.only}")
    with ThreadPoolExecutor(options.jobs) as pool:
        verdicts = pool.map(lambda choice: judge(choice[1], options.tg, options.timeout), chosen)
        for (name, entry), verdict in zip(chosen, verdicts):
            counts[name][verdict.outcome] += 1
            if verdict.outcome == "right" and options.quiet:
                continue
            print(f"{entry['name']:26} {verdict.outcome:6} {verdict.cells:6} cells {verdict.seconds * 1e3:9.2f} ms  "
                  f"{verdict.detail[:200]}".rstrip(), flush=True)
            if options.commands:
                words = [f'"{word}"' if "'" in word else shlex.quote(word) for word in arguments(entry)]
                print("   ", options.tg, *words)
    for name, count in counts.items():
        if count:
            print(f"{name}: {count['right']} right, {count['failed']} failed, {count['FALSE']} false")
    return any(count["failed"] or count["FALSE"] for count in counts.values())


if __name__ == "__main__":
    sys.exit(main())
