"""Test databases: directories beside the site's own, whose commits do not wait for the disk."""

import os
import shutil
import sys
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db.backends.base.creation import TEST_DATABASE_PREFIX, BaseDatabaseCreation

from .. import Error, connect
from . import location, pool
from .options import name_in


def _remove(directory: str) -> None:
    if not os.path.exists(directory):
        return
    if location.is_database(directory):
        pool.close_idle(directory)
        # A test process that never closed has left its shared memory, which the last one to close removes.
        try:
            connect(directory).close()
        except Error:
            pass  # too damaged to open is no reason to keep it
    elif os.listdir(directory):
        raise ImproperlyConfigured(f"{directory} is not a Paddock database; give the tests another TEST['NAME'].")
    shutil.rmtree(directory)


class DatabaseCreation(BaseDatabaseCreation):
    _options_outside_tests: dict[str, Any] | None = None

    def _get_test_db_name(self) -> str:
        database = self.connection.settings_dict
        chosen = os.fspath(database["TEST"]["NAME"] or "")
        if chosen and not location.is_in_memory(chosen):
            return location.directory_of(chosen)
        name = name_in(database)
        if chosen or not name or location.is_in_memory(name):
            return location.temporary_directory(TEST_DATABASE_PREFIX + self.connection.alias)
        folder, own_name = os.path.split(location.directory_of(name))
        return os.path.join(folder, TEST_DATABASE_PREFIX + own_name)

    def test_db_signature(self) -> tuple[str, str]:
        return self.connection.settings_dict["ENGINE"], self._get_test_db_name()

    def _make_way(self, directory: str, verbosity: int) -> None:
        if verbosity >= 1:
            shown = self._get_database_display_str(verbosity, directory)
            self.log(f"Destroying old test database for alias {shown}...")
        _remove(directory)

    def _create_test_db(self, verbosity: int, autoclobber: bool, keepdb: bool = False) -> str:
        directory = self._get_test_db_name()
        if os.path.exists(directory) and not keepdb:
            question = f"The test database '{directory}' exists. Type 'yes' to delete it, or 'no' to cancel: "
            if not autoclobber and input(question) != "yes":
                self.log("Tests cancelled.")
                sys.exit(1)
            self._make_way(directory, verbosity)
        database = self.connection.settings_dict
        self._options_outside_tests = database["OPTIONS"]
        database["OPTIONS"] = {**database["OPTIONS"], "durability": "process"}
        return directory

    def set_as_test_mirror(self, primary_settings_dict: dict[str, Any]) -> None:
        super().set_as_test_mirror(primary_settings_dict)
        self.connection.close()

    def _clone_test_db(self, suffix: str, verbosity: int, keepdb: bool = False) -> None:
        directory = location.directory_of(self.get_test_db_clone_settings(suffix)["NAME"])
        if os.path.exists(directory):
            if keepdb:
                return
            self._make_way(directory, verbosity)
        self.connection.ensure_connection()
        with self.connection.wrap_database_errors:
            self.connection.connection.backup(directory)

    def _destroy_test_db(self, test_database_name: str, verbosity: int) -> None:
        _remove(location.directory_of(test_database_name))

    def destroy_test_db(self, old_database_name: object = None, *arguments: Any, **keywords: Any) -> None:
        super().destroy_test_db(old_database_name, *arguments, **keywords)
        if old_database_name is not None and self._options_outside_tests is not None:
            self.connection.settings_dict["OPTIONS"] = self._options_outside_tests
