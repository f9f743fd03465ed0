"""Checks that includes point down only (sql -> core -> shm), and that no source file has grown too long."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

MAX_LINES = 700
SOURCE_SUFFIXES = {".c", ".h", ".y", ".def", ".py"}
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)')

# What each folder may include from the project. The first folder that matches decides.
PUBLIC = ("paddock.h", "paddock/")
ALLOWED = {
    "shm/": ("shm/",),
    "core/": ("core/", "shm/"),
    "sql/programs/shell/": ("sql/programs/shell/", *PUBLIC),
    "sql/programs/python/": ("sql/programs/python/", *PUBLIC),
    "sql/programs/load/": ("sql/programs/load/", "sql/programs/shell/", *PUBLIC),
    "sql/programs/bench/": ("sql/programs/bench/", "sql/programs/load/", "sql/programs/shell/", *PUBLIC),
    "sql/programs/stress/": ("sql/programs/stress/", "sql/programs/load/", "sql/programs/shell/", *PUBLIC),
    "sql/parse/": ("sql/parse/", "grammar.h", "core/", "shm/"),
    "sql/": ("sql/", "core/", "shm/", *PUBLIC),
    "bench/": ("bench/", *PUBLIC),
    "tests/": ("",),
}


def is_from_project(delimiter: str, header: str) -> bool:
    return delimiter == '"' or header.startswith((*ALLOWED, *PUBLIC))


def problems_in(path: Path) -> Iterator[str]:
    lines = path.read_text(encoding="utf-8").splitlines()
    if len(lines) > MAX_LINES:
        yield f"{path}: {len(lines)} lines; split it into files of at most {MAX_LINES}"

    folder = next(folder for folder in ALLOWED if path.as_posix().startswith(folder))
    for number, line in enumerate(lines, 1):
        include = INCLUDE.match(line)
        if not include or not is_from_project(include[1], include[2]):
            continue
        if ".." in include[2] or not include[2].startswith(ALLOWED[folder]):
            yield f"{path}:{number}: {folder} may not include {include[2]}"


def main() -> int:
    paths = {path for folder in ALLOWED for path in Path(folder).rglob("*") if path.suffix in SOURCE_SUFFIXES}
    problems = [problem for path in sorted(paths) for problem in problems_in(path)]
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
