"""What every reader needs: errors that name the file, and CSV as spreadsheets save it."""
from __future__ import annotations

import codecs
import csv
import os
import re
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterable, Iterator, TextIO

FORMAT_VERSION = 1
SEPARATORS = ",;\t|"
TRUTHS = {"true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
FALSEHOODS = {"false", "0", "falsch", "faux", "falso", "onwaar"}


class BadInput(Exception):
    pass


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns whatever is wrong with a file into one line that names it."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    except OSError as error:
        raise BadInput(f"{path}: {os.strerror(error.errno) if error.errno else error}") from None
    except KeyError as error:
        raise BadInput(f"{path}: damaged, or not written by tg (it lacks {error})") from None
    except (AttributeError, LookupError, TypeError, ValueError, csv.Error) as error:
        raise BadInput(f"{path}: damaged, or not written by tg ({error})") from None


def check_version(version: Any) -> None:
    if float(version) != FORMAT_VERSION:
        raise BadInput(f"format version {version}, but this script reads version {FORMAT_VERSION}")


def open_text(path: Path) -> TextIO:
    """Without a mark, UTF-16 shows in the zero bytes of its ASCII characters."""
    with open(path, "rb") as file:
        start = file.read(1 << 16)
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif 8 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    else:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(start)
            encoding = "utf-8-sig"
        except UnicodeDecodeError:
            encoding = "cp1252"
    return open(path, encoding=encoding, errors="replace")


def find_separator(lines: Iterable[str]) -> str:
    """The commonest in the first line that has any, which is the header or a title that was padded to its width."""
    for line in lines:
        unquoted = "".join(line.lstrip().split('"')[::2])
        best = max(SEPARATORS, key=unquoted.count)
        if best in unquoted and not line.lstrip(' \t"').startswith("#"):
            return best
    return ","


class Sheet:
    """The cells of a CSV file."""

    def __init__(self, file: TextIO) -> None:
        self.separator = find_separator(file)
        self.decimal_mark = ""
        file.seek(0)
        csv.field_size_limit(1 << 30)

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Those that are not empty, up to their last cell that is not."""
        for cells in csv.reader(lines, delimiter=self.separator, skipinitialspace=True):
            row = [cell.strip() for cell in cells]
            while row and not row[-1]:
                row.pop()
            if row:
                yield row

    def number(self, cell: str, column: str) -> float:
        """Of two marks in one file, one must separate thousands, and nothing tells which."""
        for mark in ".,":
            if mark in cell:
                self.decimal_mark = self.decimal_mark or mark
                if mark != self.decimal_mark:
                    raise BadInput(f'column {column} has "{cell}"; use one decimal mark, and none between thousands')
        try:
            return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise BadInput(f'damaged: column {column} has "{cell:.40}", which is no number') from None


def is_comment(row: list[str]) -> bool:
    """A spreadsheet writes #DIV/0! or #### in place of a number."""
    return re.match(r"#([\sa-z]|$)", row[0]) is not None


def truth(cell: str, column: str) -> bool:
    if cell.lower() not in TRUTHS | FALSEHOODS:
        raise BadInput(f'damaged: column {column} has "{cell:.40}", which is neither true nor false')
    return cell.lower() in TRUTHS
