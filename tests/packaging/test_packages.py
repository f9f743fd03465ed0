"""Paddock as users install it: from the .deb, with `make install`, and with pip from a git URL."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 500

# To save a build, the packages are made of the flavour that is being tested.
BUILD = Path(os.environ.get("PADDOCK_BUILD", ROOT / "build"))
FLAVOUR = "release" if BUILD.name == "build" else BUILD.name

CREATE = "CREATE TABLE counter (n INT); INSERT INTO counter VALUES 0"
PYTHON_COUNTER = """
import sys, paddock
db = paddock.connect(sys.argv[1], autocommit=True, durability="process")
for _ in range(100):
    db.execute("UPDATE counter SET n = n + 1")
db.close()
"""


class Packages(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run_command(self, *command):
        done = subprocess.run(command, cwd=self.folder, env=self.environment, text=True, capture_output=True,
                              timeout=PATIENCE)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}{done.stderr}")
        return done.stdout

    def make(self, *arguments):
        self.run_command("make", "-s", "-C", ROOT, f"FLAVOUR={FLAVOUR}", *arguments)

    def expect_processes_to_share_a_database(self, shell, *command):
        self.run_command(shell, "sql", "db", "-c", CREATE)
        processes = [subprocess.Popen([*command, "db"], cwd=self.folder, env=self.environment) for _ in range(4)]
        self.assertEqual([process.wait(PATIENCE) for process in processes], [0] * 4)
        self.assertRegex(self.run_command(shell, "sql", "db", "-c", "SELECT n FROM counter"), r"\b400\b")

    def expect_a_working_installation(self, prefix):
        [description] = prefix.glob("lib/**/pkgconfig/paddock.pc")
        self.environment["PKG_CONFIG_LIBDIR"] = str(description.parent)
        self.environment["LD_LIBRARY_PATH"] = str(description.parents[1])
        flags = shlex.split(self.run_command("pkg-config", "--cflags", "--libs", "paddock"))
        source = ROOT / "tests/packaging/counter.c"
        self.run_command("cc", "-std=c99", "-Wall", "-Werror", source, *flags, "-o", "counter")

        self.assertIn("[libpaddock.so.0]", self.run_command("readelf", "-d", "counter"))
        self.assertEqual(len(list(prefix.glob("share/man/man1/paddock.1*"))), 1)
        self.expect_processes_to_share_a_database(prefix / "bin/paddock", "./counter")
        self.expect_the_manual_on_workloads_to_hold(prefix)

    def expect_the_manual_on_workloads_to_hold(self, prefix):
        manual = (prefix / "share/doc/paddock/workloads.md").read_text()
        shutil.copytree(prefix / "share/doc/paddock/examples/bank", self.folder, dirs_exist_ok=True)
        self.environment["PATH"] = f"{prefix}/bin:{self.environment['PATH']}"
        examples = "".join(path.read_text() for path in self.folder.glob("*.sql"))
        for script in re.findall(r"^```sql\n(.*?)^```", manual, re.M | re.S):
            self.assertIn(script, examples)

        [commands] = re.findall(r"^```sh\n(.*?)^```", manual, re.M | re.S)
        output = self.run_command("sh", "-ec", commands.replace("--duration 5", "--duration 0.5"))
        self.assertRegex(output, r"(?s)Recompilations +│ +[1-9][\d,]* │ +[1-9].*\nok: [1-9]\d* transactions")
        self.assertIn("<svg", (self.folder / "report.html").read_text())

        careless = "\n".join(re.findall(r"^\$ (.*)", manual, re.M))
        self.assertRegex(self.run_command("sh", "-c", careless + '; echo "status $?"'), r"(?s)TOTAL.*status 1\n")

    def test_make_install_and_uninstall(self):
        prefix = self.folder / "prefix"
        self.make("install", f"PREFIX={prefix}")
        self.expect_a_working_installation(prefix)
        self.make("uninstall", f"PREFIX={prefix}")
        self.assertEqual([path for path in prefix.rglob("*") if not path.is_dir()], [])

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "not a Debian system")
    def test_the_deb(self):
        self.make("deb")
        package = max(BUILD.glob("paddock_*.deb"), key=os.path.getmtime)
        self.assertIn("liburcu", self.run_command("dpkg-deb", "--field", package, "Depends"))
        self.assertIn("libssl", self.run_command("dpkg-deb", "--field", package, "Depends"))
        self.run_command("dpkg-deb", "--extract", package, "root")
        self.environment["PKG_CONFIG_SYSROOT_DIR"] = str(self.folder / "root")
        self.expect_a_working_installation(self.folder / "root/usr")

    def test_pip_install_from_git(self):
        repository = self.folder / "repository"
        shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns("build", ".git"))
        git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
            self.run_command(*git, *arguments)

        self.environment["CFLAGS"] = "-O0"
        self.run_command(sys.executable, "-m", "pip", "install", "--no-index", "--no-cache-dir",
                         "--disable-pip-version-check", "--target", "site", f"git+{repository.as_uri()}")
        shutil.rmtree(repository)

        self.environment["PYTHONPATH"] = str(self.folder / "site")
        self.assertTrue((self.folder / "site/paddock/_paddock.pyi").exists())
        self.expect_processes_to_share_a_database(self.folder / "site/bin/paddock", sys.executable, "-c",
                                                  PYTHON_COUNTER)


if __name__ == "__main__":
    unittest.main()
