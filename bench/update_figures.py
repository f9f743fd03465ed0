"""Runs each `paddock-bench --markdown` command in the manual, and replaces the table that follows it."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHARTS = Path("docs/charts")
CAPTIONS = {"index-churn-max.svg": "Throughput over time, with the building and dropping of an index shaded"}
COMMAND_AND_TABLE = re.compile(
    r"(?P<command>^    build/paddock-bench (?P<flags>(?:.*\\\n)*.*--markdown)\n\n)"
    r"(?:\|.*\n)+"
    r"(?:\n!\[.*-churn.*\n)?",
    re.MULTILINE,
)


def measure(program: str, flags: str) -> str:
    """Gives the table, and after it the charts of this run that the manual shows."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [program, *shlex.split(flags.replace("\\\n", " ")), "--svg", folder]
        text = subprocess.run(arguments, stdout=subprocess.PIPE, text=True, check=True).stdout
        table, _, remarks = text.partition("\n\n")
        if remarks.strip():
            sys.exit(remarks.strip())
        for name, caption in CAPTIONS.items():
            if Path(folder, name).exists():
                shutil.copy(Path(folder, name), CHARTS)
                table += f"\n\n![{caption}](charts/{name})"
    return table + "\n"


def update(program: str, page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    text, count = COMMAND_AND_TABLE.subn(lambda found: found["command"] + measure(program, found["flags"]), text)
    if count == 0:
        sys.exit(f"{page} has no table after a paddock-bench command")
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[2:]:
        update(sys.argv[1], Path(name))
