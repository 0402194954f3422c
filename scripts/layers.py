#!/usr/bin/env python3
"""Usage: scripts/layers.py SOURCE_FOLDER
Checks that each folder includes only what docs/design.md allows it, directly or through other headers."""
import functools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. A folder may use its own subfolders, and the folders after it.
LAYERS = ("app", "io", "api", "verify", "methods/twogrid", "methods/collocation", "methods/plane", "methods",
          "nonlinear", "model", "mesh", "tridiagonal", "options", "formula", "base")

# The program is a client of the public headers, and shares only these with the library.
CLIENTS = ("app", "io")
SUPPORT = ("options", "base")

# Headers that only the given folders may reach. A method sees a model, and neither the settings nor an exact solution.
PRIVATE = {"model/exact.h": ("verify", "model"),
           "model/examples.h": ("api", "model"),
           "model/settings.h": ("api", "model"),
           "model/problem.h": ("api", "model")}


def layer_of(name: str) -> str | None:
    return next((layer for layer in LAYERS if name.startswith(layer + "/")), None)


@functools.cache
def includes(source: Path, name: str) -> list[tuple[int, str]]:
    """The library's own headers that a file names, with their lines."""
    lines = (source / name).read_text(encoding="utf-8").splitlines()
    matches = ((number, re.match(r'\s*#\s*include\s*["<]([^">]+)', line)) for number, line in enumerate(lines, 1))
    return [(number, match[1]) for number, match in matches
            if match and ('"' in match[0] or (source / match[1]).is_file())]


def reached(source: Path, header: str) -> list[str]:
    found = [header]
    for name in found:
        if (source / name).is_file():
            found.extend({other for _, other in includes(source, name)} - set(found))
    return found


def objection(layer: str, header: str) -> str | None:
    other = layer_of(header)
    if other is None or ".." in header:
        return "name a header by its path from src/"
    if LAYERS.index(other) < LAYERS.index(layer):
        return f"{other}/ is above {layer}/"
    if layer in CLIENTS and other not in CLIENTS + SUPPORT:
        return f"{layer}/ uses the library through include/"
    if layer not in PRIVATE.get(header, LAYERS):
        return f"it is for {' and '.join(PRIVATE[header])} alone"
    return None


def faults(source: Path) -> Iterator[str]:
    for path in sorted(source.rglob("*.[ch]")):
        name = path.relative_to(source).as_posix()
        layer = layer_of(name)
        if layer is None:
            yield f"{path}: its folder has no place among the layers in {Path(__file__).name}"
            continue
        for number, included in includes(source, name):
            for header in reached(source, included):
                if why := objection(layer, header):
                    yield f"{path}:{number}: error: this reaches {header}; {why}"
                    break


def main() -> int:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        print(__doc__, file=sys.stderr)
        return 2
    found = list(faults(Path(sys.argv[1])))
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
