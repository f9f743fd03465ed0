"""Where the database of a NAME is. The NAME may have been written for SQLite or for PostgreSQL."""

import atexit
import os
import shutil
import tempfile
import urllib.parse
from pathlib import Path

from django.conf import settings

from . import pool

_SUFFIX = ".paddock"
_SQLITE_SUFFIXES = (".sqlite", ".sqlite3")

_temporary: dict[str, str] = {}


def is_database(directory: str | Path) -> bool:
    return all(os.path.isfile(os.path.join(directory, name)) for name in ("checkpoint", "lock")) or any(
        Path(directory).glob("log-" + "[0-9a-f]" * 16))


def is_in_memory(name: str) -> bool:
    return name == ":memory:" or (name.startswith("file:") and (":memory:" in name or "mode=memory" in name))


def _remove_temporary(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        pool.close_idle()
        shutil.rmtree(folder, ignore_errors=True)


def temporary_directory(key: str) -> str:
    """For a database that lasts as long as this process."""
    if key not in _temporary:
        folder = tempfile.mkdtemp(prefix="paddock-")
        atexit.register(_remove_temporary, folder, os.getpid())
        _temporary.setdefault(key, os.path.join(folder, "database"))
    return _temporary[key]


def directory_of(name: str) -> str:
    if name.startswith("file:"):
        name = urllib.parse.unquote(urllib.parse.urlsplit(name).path)
    path = Path(getattr(settings, "BASE_DIR", ""), name).absolute()
    if name.endswith(_SUFFIX) or is_database(path):
        return str(path)
    # A bare name is often that of the project's own package, and SQLite's file must stay as it is.
    beside = str(path) + _SUFFIX
    is_taken = os.sep not in name or name.endswith(_SQLITE_SUFFIXES) or path.is_file() or os.path.isdir(beside)
    return beside if is_taken else str(path)
