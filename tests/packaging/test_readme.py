"""The README's examples, run one after another on one database, and the manual's links."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PADDOCK_BUILD", ROOT / "build"))


def example(language):
    [code] = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)
    return code


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Readme(unittest.TestCase):
    def test_examples_share_a_database(self):
        environment = {**os.environ, "LD_LIBRARY_PATH": str(BUILD), "PYTHONPATH": str(BUILD / "python"),
                       "PATH": f"{BUILD}:{os.environ['PATH']}"}
        with tempfile.TemporaryDirectory() as folder:
            def run(*command):
                return subprocess.run(command, cwd=folder, env=environment, text=True, stdout=subprocess.PIPE,
                                      check=True, timeout=120).stdout

            Path(folder, "visits.c").write_text(example("c"))
            run("cc", "-Wall", "-Werror", "visits.c", f"-I{ROOT}/sql", f"-L{BUILD}", "-lpaddock", "-o", "visits")
            self.assertEqual([run("./visits"), run("./visits")], ["1 visits\n", "2 visits\n"])
            self.assertEqual(run(sys.executable, "-c", example("python")), "/ 2\n/about 1\n")
            self.assertRegex(run("sh", "-ec", example("sh")), r"(?s)VISITS.*\b3\b.*ok: 1 table, 3 rows")

    def test_every_link_leads_somewhere_and_every_page_is_listed(self):
        pages = sorted((ROOT / "docs").glob("*.md"))
        for page in [ROOT / "README.md", *pages]:
            for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name} links to {path}")
                self.assertTrue(not anchor or anchor in anchors(target), f"{page.name} links to {path}#{anchor}")
        for page in pages:
            self.assertIn(f"(docs/{page.name})", (ROOT / "README.md").read_text())
