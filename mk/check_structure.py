"""Checks that includes and calls keep to the order in layers.txt, and that no source file has grown too long.

Calls are read from the object files that are named as arguments, since a header alone does not say where its
functions are defined.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

MAX_LINES = 700
SOURCE_SUFFIXES = {".c", ".h", ".y", ".def", ".py"}
LAYERED_ROOTS = ("shm/", "core/", "sql/")
PUBLIC_HEADERS = ("paddock.h", "paddock/")
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)')


@dataclass(frozen=True)
class Layer:
    rank: int
    is_program: bool


def read_layers() -> dict[str, Layer]:
    layers: dict[str, Layer] = {}
    is_program = False
    for line in Path(__file__).with_name("layers.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            is_program = line == "[programs]"
        elif line and not line.startswith("#"):
            layers[line] = Layer(len(layers), is_program)
    return layers


LAYERS = read_layers()


def layer_of(path: str) -> Layer | None:
    return LAYERS.get(str(PurePosixPath(path).parent))


def may_use(user: str, used: str) -> bool:
    upper, lower = layer_of(user), layer_of(used)
    if upper is None or lower is None:
        return False
    return lower.rank <= upper.rank and lower.is_program == upper.is_program


def may_include(path: str, header: str) -> bool:
    if path.startswith("tests/"):
        return True
    if header.startswith(PUBLIC_HEADERS):
        return not path.startswith(("shm/", "core/"))
    if path.startswith("bench/"):
        return header.startswith("bench/") and ".." not in header
    return may_use(path, "sql/parse/grammar.h" if header == "grammar.h" else header)


def problems_in(path: str) -> Iterator[str]:
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    if len(lines) > MAX_LINES:
        yield f"{path}: {len(lines)} lines; split it into files of at most {MAX_LINES}"
    if path.startswith(LAYERED_ROOTS) and layer_of(path) is None:
        yield f"{path}: its folder has no place in mk/layers.txt"
        return

    for number, line in enumerate(lines, 1):
        include = INCLUDE.match(line)
        if not include:
            continue
        delimiter, header = include.groups()
        is_from_project = delimiter == '"' or header.startswith(LAYERED_ROOTS + PUBLIC_HEADERS)
        if is_from_project and not may_include(path, header):
            yield f"{path}:{number}: may not include {header}; see mk/layers.txt"


def upward_calls(object_files: list[str]) -> Iterator[str]:
    listing = subprocess.run(["nm", "--extern-only", "--portability", "--print-file-name", *object_files],
                             capture_output=True, text=True, check=True).stdout
    homes: dict[str, str] = {}
    uses: list[tuple[str, str]] = []
    for line in listing.splitlines():
        object_file, symbol, kind = line.split()[:3]
        source = object_file.partition("/obj/")[2].removesuffix(".o:") + ".c"
        if not source.startswith(LAYERED_ROOTS):
            continue
        if kind == "U":
            uses.append((source, symbol))
        else:
            homes[symbol] = source
    for source, symbol in uses:
        if symbol in homes and not may_use(source, homes[symbol]):
            yield f"{source}: may not use {symbol}, of {homes[symbol]}; see mk/layers.txt"


def main(object_files: list[str]) -> int:
    paths = sorted(path.as_posix() for root in (*LAYERED_ROOTS, "bench", "tests") for path in Path(root).rglob("*")
                   if path.suffix in SOURCE_SUFFIXES)
    problems = [problem for path in paths for problem in problems_in(path)]
    if object_files:
        problems += upward_calls(object_files)
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
