"""What the tests of the Python module share. It is imported from the build that PADDOCK_BUILD names."""

import contextlib
import importlib
import os
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE_FOLDER = Path(os.environ.get("PADDOCK_BUILD", ROOT / "build"), "python")
sys.path.insert(0, str(PACKAGE_FOLDER))
paddock = importlib.import_module("paddock")

PATIENCE = 60  # seconds before a wait counts as a hang


class DatabaseTest(unittest.TestCase):
    def setUp(self):
        self.folder = self.temporary_folder(None)
        self.path = self.folder / "db"
        self.options = {"durability": "process", "shm_dir": str(self.temporary_folder("/dev/shm"))}

    def temporary_folder(self, parent):
        folder = tempfile.TemporaryDirectory(dir=parent)
        self.addCleanup(folder.cleanup)
        return Path(folder.name)

    def connect(self, **options):
        connection = paddock.connect(self.path, **{**self.options, **options})
        self.addCleanup(connection.close)
        return connection

    @contextlib.contextmanager
    def raises(self, error_class, sqlstate):
        with self.assertRaises(error_class) as caught:
            yield
        self.assertEqual(caught.exception.sqlstate, sqlstate, caught.exception)


def value(connection, sql, *parameters):
    [(only,)] = connection.execute(sql, parameters).fetchall()
    return only
