"""Connection.backup()."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable

from ._paddock import Connection, error_for

_DATABASE_FILE = re.compile(r"lock|checkpoint(\..*)?|log-[0-9a-fA-F]+|log\.new|bell\.\d+")  # docs/format.md
_SQLITE_DONE = 101


def _check_replaceable(target: Connection, directory: bytes) -> None:
    if target.in_transaction:
        raise error_for("55006", "the target of a backup must not be in a transaction")
    with target, target.cursor() as cursor:
        cursor.row_factory = None
        [(connections,)] = cursor.execute("SELECT COUNT(*) FROM SYSCS_DIAG.CONNECTIONS")
    if connections > 1:
        raise error_for("55006", "the target of a backup must have no other connection")
    for name in map(os.fsdecode, os.listdir(directory)):
        if not _DATABASE_FILE.fullmatch(name):
            raise error_for("55006", f"the target of a backup is replaced whole, but its directory holds {name}")


def _replace_database(source: Connection, target: Connection) -> None:
    directory = target._directory
    _check_replaceable(target, directory)
    scratch = tempfile.mkdtemp(prefix=os.path.basename(directory) + b".backup-", dir=os.path.dirname(directory))
    copy = os.path.join(scratch, b"copy")
    try:
        source._write_backup(copy)
        shutil.copymode(directory, copy)
        target._exchange_directory(copy)
    finally:
        shutil.rmtree(scratch)


def backup(source: Connection, target: Connection | str | bytes | os.PathLike[str], *, pages: int = -1,
           progress: Callable[[int, int, int], object] | None = None, name: str = "main",
           sleep: float = 0.25) -> None:
    if name != "main":
        raise error_for("3D000", f"there is no database called {name}")
    if target is source:
        raise ValueError("target cannot be the same connection instance")
    if isinstance(target, Connection):
        _replace_database(source, target)
    else:
        source._write_backup(os.fsencode(target))
    if progress:
        progress(_SQLITE_DONE, 0, 1)
