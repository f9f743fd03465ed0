"""The scripts that the Makefile relies on, run against stand-ins."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class ToolTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)

    def run_tool(self, *command, **environment):
        return subprocess.run(command, cwd=self.folder, env={**os.environ, **environment}, text=True, timeout=60,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


class MissingPackages(ToolTest):
    """The PATH holds everything but lemon, and no real apt-get."""

    def setUp(self):
        super().setUp()
        for program in ("sort", "xargs", "echo", "env", "id"):
            (self.folder / program).symlink_to(shutil.which(program))
        self.write("cc", "#!/bin/sh\n")
        self.write("objcopy", "#!/bin/sh\n")
        self.write("pg_config", "#!/bin/sh\n")
        self.write("sudo", '#!/bin/sh\nexec "$@"\n')

    def packages(self, action):
        return self.run_tool("/bin/sh", ROOT / "mk/packages.sh", action, "build", PATH=str(self.folder), CC="cc")

    def test_only_install_installs(self):
        self.write("apt-get", '#!/bin/sh\necho "called with $*"\n')
        checked = self.packages("check")
        self.assertEqual((checked.returncode, "called" in checked.stdout), (1, False))
        self.assertIn("apt-get install lemon\n", checked.stdout)

        installed = self.packages("install")
        self.assertEqual(installed.returncode, 0)
        self.assertRegex(installed.stdout, r"(?s)^Installing .*: lemon\n.*called with install .* lemon\n$")

    def test_without_apt_they_are_listed(self):
        done = self.packages("install")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stdout, r": lemon\n$")


class SeveralGoals(ToolTest):
    """The real makefiles over a few empty sources, with tools that only note what they were asked to make."""

    def setUp(self):
        super().setUp()
        shutil.copy(ROOT / "Makefile", self.folder)
        shutil.copytree(ROOT / "mk", self.folder / "mk")
        for source in ("mk/packages.sh", "sql/parse/grammar.y", "sql/programs/main.c", "core/a.c", "core/b.c",
                       "pyproject.toml", "sql/programs/python/build_backend.py"):
            self.write(source, "")
        self.write("tools/cc", """#!/bin/sh
            while [ $# -gt 0 ] && [ "$1" != -o ]; do shift; done
            if [ $# -gt 0 ]; then echo "$2" >> made; sleep 0.1; touch "$2"; fi""")
        self.write("tools/lemon", "#!/bin/sh\ntouch build/generated/grammar.c")
        self.write("tools/ar", '#!/bin/sh\ntouch "$2"')
        self.write("tools/objcopy", "#!/bin/sh\n")

    def make(self, *goals):
        done = self.run_tool("make", "-j2", "CC=cc", "LD=cc", "AR=ar", "FLAVOUR=release", *goals, MAKEFLAGS="",
                             PATH=f"{self.folder}/tools:{os.environ['PATH']}")
        self.assertEqual(done.returncode, 0, done.stdout)
        return (self.folder / "made").read_text().split()

    def test_no_file_is_made_twice(self):
        made = self.make("all", "python")
        self.assertLessEqual({"build/paddock", "build/python/paddock/_paddock.so"}, set(made))
        self.assertCountEqual(made, set(made))

    def test_clean_comes_before_the_goal_after_it(self):
        self.make("all")
        self.assertEqual(self.make("clean", "all").count("build/paddock"), 2)
        self.assertTrue((self.folder / "build/paddock").exists())


class Checks(ToolTest):
    def test_an_include_that_points_up_is_found(self):
        self.write("core/a.c", '#include <stdio.h>\n#include "shm/heap.h"\n#include "sql/parse/parse.h"\n')
        self.write("sql/programs/shell/b.c", '#include <paddock.h>\n#include "core/session.h"\n')
        done = self.run_tool(sys.executable, ROOT / "mk/check_structure.py")
        self.assertEqual(done.returncode, 1)
        self.assertEqual([line.split(": ")[0] for line in done.stdout.splitlines()],
                         ["core/a.c:3", "sql/programs/shell/b.c:2"])

    def test_the_runner_counts_a_crash_a_hang_and_an_empty_file_as_failures(self):
        passing = "#!/bin/sh\necho '[ RUN      ] a'; echo '[       OK ] a'\n"
        self.write("passes", passing)
        self.write("crashes", passing + "echo '[ RUN      ] b'; kill -KILL $$\n")
        self.write("hangs", "#!/bin/sh\nexec sleep 50\n")
        self.write("suite/test_empty.py", "")
        done = self.run_tool(sys.executable, ROOT / "tests/run.py", "./passes", "./crashes", "suite/test_empty.py")
        self.assertEqual((done.returncode, done.stdout.splitlines()[-1]), (1, "2 passed, 2 failed"))
        done = self.run_tool(sys.executable, ROOT / "tests/run.py", "--timeout=0.1", "./hangs")
        self.assertEqual((done.returncode, done.stdout.splitlines()[-1]), (1, "0 passed, 1 failed"))


if __name__ == "__main__":
    unittest.main()
