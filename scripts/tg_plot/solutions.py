"""Reads solution files, in pieces."""
from __future__ import annotations

import itertools
import math
import os
import re
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np

from .files import BadInput, Sheet, check_version, is_comment, open_text, reading
from .labels import Settings, assignment, settings_of_options, split_options

Array = Any  # of NumPy
BUCKETS = 20_000  # a large solution is cut into this many runs of nodes, and each keeps its extremes
CHUNK_ROWS = 1 << 17


class Source(NamedTuple):
    """An open file, of at most `rows` nodes. `read` gives the next so many rows of some columns."""
    attributes: dict[str, Any]
    columns: list[str]
    rows: int
    read: Callable[[list[str], int, int], Array]


class Solution(NamedTuple):
    """The nodes that were kept of a file. `values` goes by the user's names, such as f, f' and error(f)."""
    name: str
    settings: Settings
    remarks: list[str]
    variable: str
    interval: tuple[float, float]
    nodes: int
    x: Array
    values: dict[str, Array]

    @property
    def functions(self) -> list[str]:
        return [name for name in self.values if not name.endswith(("'", ")"))]


@contextmanager
def open_hdf5(path: Path) -> Iterator[Source]:
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some clusters' file systems refuse locks
    try:
        import h5py
    except ImportError:
        raise BadInput("reading it needs h5py (on Debian and Ubuntu, python3-h5py)") from None
    with h5py.File(path, "r") as file:
        def read(columns: list[str], first: int, count: int) -> Array:
            return np.column_stack([file[name][first:first + count] for name in columns])
        yield Source(dict(file.attrs), list(file), len(file.get("x", ())), read)


def parse_lines(sheet: Sheet, lines: list[str], header: list[str], columns: list[str]) -> Array:
    places = [header.index(name) for name in columns]
    if sheet.decimal_mark != ",":
        try:  # as tg wrote them, which is several times faster
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = np.loadtxt(lines, delimiter=sheet.separator, comments=None, ndmin=2)
            if table.shape[1] == len(header):
                return table[:, places]
        except ValueError:
            pass
    rows = [row + [""] * (len(header) - len(row)) for row in sheet.rows(lines) if not is_comment(row)]
    if any(len(row) > len(header) for row in rows):
        raise BadInput("a row has more cells than the header; with decimal commas, separate them by semicolons")
    return np.reshape([[sheet.number(row[place], header[place]) for place in places] for row in rows],
                      (-1, len(places)))


@contextmanager
def open_csv(path: Path) -> Iterator[Source]:
    with open_text(path) as file:
        count = sum(1 for _ in file)
        file.seek(0)
        sheet, attributes, header = Sheet(file), {}, []
        for line in file:  # one at a time, since a comment may have an odd number of quotes
            count -= 1
            row = next(sheet.rows([line.rstrip("\n")]), [""])
            if is_comment(row):
                name, _, text = ",".join(row)[1:].partition(":")
                attributes[name.strip()] = text.strip()
            elif "x" in row or "X" in row:
                header = row if "x" in row else [name.lower() for name in row]
                break
        sample = list(itertools.islice(file, 2))
        lines = itertools.chain(sample, file)
        notes = {name for row in sheet.rows(sample) for name, cell in zip(header, row)
                 if cell[:1].isalpha() and cell.lower() not in ("nan", "inf")}

        def read(columns: list[str], first: int, count: int) -> Array:
            return parse_lines(sheet, list(itertools.islice(lines, count)), header, columns)
        # A column of words is the user's own. A gap in one of tg's is left to be refused.
        own = {"x", "u", "du", *re.findall(r"(\w+)=", attributes.get("columns", ""))}
        yield Source(attributes, [name for name in header if name in own or name not in notes], count, read)


def guess_meaning(column: str, columns: list[str]) -> str:
    """For a file that does not say, from the way that tg names columns."""
    derivative = re.fullmatch(r"d([2-9]?)(.+)", column)
    for name in (derivative[2], derivative[2] + "_") if derivative else ():
        if derivative and name in columns and name != "x":
            return name + "'" * int(derivative[1] or 1)
    if column == "error":
        return f"error({next(name for name in ['u', *columns] if name in columns and name != 'x')})"
    return f"error({column[6:]})" if column.startswith("error_") and column[6:] in columns else column


def meanings_of(source: Source) -> dict[str, str]:
    """Each column's name in the user's notation."""
    stated = dict(pair.split("=") for pair in str(source.attributes.get("columns", "")).split())
    columns = [column for column in source.columns if column]
    if len(set(columns)) < len(columns):
        raise BadInput("two columns have the same name")
    meanings = ({column: name for column, name in stated.items() if column in columns}
                or {column: guess_meaning(column, columns) for column in columns})
    return dict(sorted(meanings.items(), key=lambda item: item[1].endswith(("'", ")"))))


def keep_extremes(rows: Array, bucket: int) -> Array:
    """Of each `bucket` rows, those where a column after x is least or greatest; and the first and last of all."""
    if not np.isfinite(rows[:, 0]).all():
        raise BadInput("damaged: column x has a value that is not finite")
    if (np.diff(rows[:, 0]) < 0).any():
        raise BadInput("x does not rise from row to row; were the rows sorted?")
    if bucket == 1 or not len(rows):
        return rows
    padded = np.pad(rows[:, 1:], ((0, -len(rows) % bucket), (0, 0)), mode="edge").reshape(-1, bucket, rows.shape[1] - 1)
    starts = np.arange(len(padded))[:, None] * bucket
    extremes = [(starts + find(padded, axis=1)).ravel() for find in (np.argmin, np.argmax)]
    return rows[np.unique(np.concatenate([[0, len(rows) - 1], *extremes]))]


def read_source(name: str, source: Source, is_wanted: Callable[[str], bool]) -> Solution:
    attributes = source.attributes
    check_version(attributes.get("format_version", 1))
    if "x" not in source.columns or len(source.columns) < 2:
        raise BadInput("not a solution file from tg's -output: it has no column x with others beside it")
    meanings = meanings_of(source)
    variable = meanings.pop("x")
    meanings = {column: meaning for column, meaning in meanings.items() if is_wanted(meaning)}
    bucket = max(1, math.ceil(source.rows / BUCKETS))
    step = bucket * max(1, CHUNK_ROWS // bucket)
    nodes, pieces = 0, []
    for first in range(0, source.rows, step):
        piece = source.read(["x", *meanings], first, step)
        nodes += len(piece)
        pieces.append(keep_extremes(piece, bucket))
    if nodes < 2:
        raise BadInput("fewer than two nodes")
    x, *values = np.concatenate(pieces).T

    options = split_options(attributes.get("options", ""))
    settings = settings_of_options(options, attributes.get("eps"))
    remarks = [assignment(key[8:], f"{float(value):.7g}") for key, value in attributes.items()
               if key.startswith("unknown_")][:4]
    remarks += [] if int(attributes.get("converged", 1)) else ["tolerance NOT met"]
    a, b = map(float, attributes["interval"].split()) if "interval" in attributes else (x[0], x[-1])
    known = {meaning: column for meaning, column in zip(meanings.values(), values) if not np.isnan(column).all()}
    return Solution(name, settings, remarks, variable, (a, b), nodes, x, known)


def read_solution(path: Path, with_errors: bool) -> Solution:
    openers = {".csv": open_csv, ".h5": open_hdf5, ".hdf5": open_hdf5}
    with reading(path):
        if path.suffix.lower() not in openers:
            raise BadInput("expected a .csv or .h5 file from tg's -output")
        with openers[path.suffix.lower()](path) as source:
            return read_source(str(path), source, lambda name: with_errors or not name.startswith("error("))
