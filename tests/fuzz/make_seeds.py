"""Usage: make_seeds.py FOLDER. Writes each fuzz target's first inputs, and the dictionary of SQL words."""
import importlib
import re
import shutil
import struct
import sys
from pathlib import Path

FIXTURE = Path("tests/fixtures/format-1")
STAMP_OFFSET = 24
LONGEST_SCRIPT = 1500
SYMBOLS = ["||", "<>", "<=", ">=", "/*", "*/", "--", "?", "X'00'", "''", "1E308", "2147483647", "-2147483648",
           "9223372036854775807", "-9223372036854775808", "9" * 31, "0." + "0" * 30 + "1", "'9999-12-31'"]


def sql_words():
    """The upper-case words that the source spells out, and the names in the fixture."""
    words = set(SYMBOLS)
    for path in Path("sql").rglob("*.c"):
        if path.parts[1] != "programs":
            words.update(f" {word} " for word in re.findall(r'"([A-Z][A-Z_]+\d{0,2})"', path.read_text()))
    words.update(f" {word} " for word in re.findall(r"\b[a-z_]{2,}\b", statements_of(FIXTURE / "create.sql")))
    return sorted(words)


def statements_of(path):
    """Without comments, expected output and the test runner's commands."""
    return "\n".join(line for line in path.read_text().splitlines() if re.match(r"[\sA-Za-z()]", line))


def short_scripts(path):
    """Each piece of a script starts with the CREATE statements, so far, of the objects that it names."""
    definitions = {}
    piece = ""
    for statement in re.findall(r"\S.*?;$", statements_of(path), re.DOTALL | re.MULTILINE):
        for name, definition in definitions.items():
            if re.search(rf"\b{name}\b", statement) and definition not in piece:
                piece += definition
        piece += statement + "\n"
        named = re.match(r"(CREATE \w+|INSERT INTO) (\w+)", statement)
        if named and len(definitions.get(named[2], "")) < LONGEST_SCRIPT // 6:
            definitions[named[2]] = definitions.get(named[2], "") + statement + "\n"
        if len(piece) > LONGEST_SCRIPT // 3:
            yield piece
            piece = ""
    yield piece


def sql_seeds():
    for path in sorted(Path("tests/sql/scripts").glob("*.sql")):
        yield from short_scripts(path)
    yield from statements_of(Path("tests/fuzz/seeds.sql")).splitlines()


def literal_seeds(script):
    """The string literals of each statement, one to a line."""
    for statement in statements_of(Path("tests/sql/scripts", script)).splitlines():
        yield "\n".join(re.findall(r"'([^']*)'", statement)).encode()


def time_seeds():
    strings = re.findall(r"'([^'\n]*)'", Path("tests/sql/scripts/postgres_times.sql").read_text())
    for text, following in zip(strings, strings[1:]):
        yield f"{text}\n{following}"
        yield f"{text}\nAAA3BBB,M3.2.0/1,J300"


def gateway_seeds():
    sys.path.append("tests/gateway")
    return importlib.import_module("seeds").conversations()


def write_seeds(folder, seeds):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for number, seed in enumerate(seeds):
        (folder / f"{number:04}").write_bytes(seed)


def main(folder):
    checkpoint = (FIXTURE / "checkpoint").read_bytes()
    log = (FIXTURE / "log-0000000000000000").read_bytes()
    (stamp,) = struct.unpack_from("<Q", checkpoint, STAMP_OFFSET)
    next_segment = struct.pack("<II", 4, 0)
    write_seeds(folder / "sql", (seed.encode() for seed in sql_seeds()))
    write_seeds(folder / "json", literal_seeds("json.sql"))
    write_seeds(folder / "array", literal_seeds("arrays.sql"))
    write_seeds(folder / "times", (seed.encode() for seed in time_seeds()))
    write_seeds(folder / "gateway", gateway_seeds())
    write_seeds(folder / "checkpoint", [checkpoint])
    write_seeds(folder / "log", [log[stamp:], log[stamp:stamp + 2048], next_segment + log[stamp:stamp + 512]])
    (folder / "sql.dict").write_text("".join(f'"{word}"\n' for word in sql_words()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
