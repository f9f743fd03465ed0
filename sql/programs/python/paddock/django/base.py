"""The DatabaseWrapper: Django's connection to one database, in one thread."""

import datetime
import functools
import zoneinfo
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.backends.base.base import NO_DB_ALIAS, BaseDatabaseWrapper
from django.utils.asyncio import async_unsafe

import paddock

from . import columns, lookups
from .client import DatabaseClient
from .creation import DatabaseCreation
from .cursor import Cursor, Localizer, SpoolingCursor
from .features import DatabaseFeatures
from .index_constants import index_constants
from .introspection import DatabaseIntrospection
from .operations import DatabaseOperations
from .options import Configuration, configuration_of
from .pool import Lease
from .schema import DatabaseSchemaEditor

_SET = "SELECT set_config($1, $2, false)"


@functools.cache
def _localizer(zone_name: str | None, is_aware: bool) -> Localizer | None:
    if is_aware and zone_name == "UTC":
        return None
    zone = zoneinfo.ZoneInfo(zone_name) if zone_name else datetime.timezone.utc
    if is_aware:
        return lambda moment: moment.astimezone(zone)
    return lambda moment: moment.astimezone(zone).replace(tzinfo=None)


class DatabaseWrapper(BaseDatabaseWrapper):
    # Expressions, also those of other packages, choose their SQL by this name.
    vendor = "postgresql"
    display_name = "Paddock"
    pg_version = 150000

    data_types = columns.TYPES
    data_types_suffix = columns.SUFFIXES
    data_type_check_constraints = columns.CHECKS
    operators = lookups.OPERATORS
    pattern_esc = lookups.PATTERN_ESCAPE
    pattern_ops = lookups.PATTERN_OPERATORS

    Database = paddock
    SchemaEditorClass = DatabaseSchemaEditor
    client_class = DatabaseClient
    creation_class = DatabaseCreation
    features_class = DatabaseFeatures
    introspection_class = DatabaseIntrospection
    ops_class = DatabaseOperations

    connection: Lease | None
    _index_constants: frozenset[object] = frozenset()
    _configured: tuple[tuple[object, object], Configuration] | None = None

    def get_database_version(self) -> tuple[int, int]:
        return divmod(self.pg_version, 10000)

    def get_connection_params(self) -> Configuration:
        # Finding the directory takes several system calls, which a request should not pay for.
        key = (self.settings_dict["NAME"], dict(self.settings_dict["OPTIONS"]))
        if self._configured is None or self._configured[0] != key:
            self._configured = key, configuration_of(self.settings_dict, self.alias)
        return self._configured[1]

    def get_new_connection(self, configuration: Configuration) -> Lease:
        lease = Lease(configuration.target)
        self._index_constants = index_constants(lease.handle)
        for setting in configuration.settings:
            lease.handle.execute(_SET, setting).close()
        for statement in lease.handle._split(configuration.init_command):
            if not statement.upper().startswith("PRAGMA"):
                lease.handle.executescript(statement)
        if self.timezone_name != "UTC":
            self._set_time_zone(lease)
        return lease

    def _set_time_zone(self, lease: Lease) -> None:
        lease.handle.execute(_SET, ("TimeZone", self.timezone_name or "UTC")).close()

    def ensure_timezone(self) -> bool:
        if self.connection is None:
            return False
        self._set_time_zone(self.connection)
        return True

    def ensure_connection(self) -> None:
        # A server that loads the site before it forks hands each worker the connection that it used.
        if self.connection is not None and self.connection.is_inherited and not self.in_atomic_block:
            self.connection.close()
            self.connection = None
        super().ensure_connection()

    def _lease(self) -> Lease:
        assert self.connection is not None, "Django connects before it calls this"
        return self.connection

    def create_cursor(self, name: str | None = None) -> Cursor:
        lease = self._lease()
        # Reading the catalog would be part of a transaction, which may not want it or may have failed.
        if self.autocommit and not lease.handle.in_transaction:
            self._index_constants = index_constants(lease.handle)
        kind = SpoolingCursor if name else Cursor
        return kind(lease, _localizer(self.timezone_name, self.timezone is not None), self._index_constants)

    def chunked_cursor(self) -> Any:
        return async_unsafe(self._cursor)(name="chunked")

    def _set_autocommit(self, autocommit: bool) -> None:
        with self.wrap_database_errors:
            self._lease().autocommit = autocommit

    def set_autocommit(self, autocommit: bool, force_begin_transaction_with_broken_autocommit: bool = False) -> None:
        """Django gives the second argument when it enters an outermost atomic block."""
        begin = force_begin_transaction_with_broken_autocommit and self.get_connection_params().begin
        if begin:
            with self.cursor() as cursor:
                cursor.execute(begin)
            self.autocommit = False
        else:
            super().set_autocommit(autocommit)

    def check_constraints(self, table_names: object = None) -> None:
        with self.cursor() as cursor:
            for mode in ("IMMEDIATE", "DEFERRED"):
                cursor.execute(f"SET CONSTRAINTS ALL {mode}")

    def is_usable(self) -> bool:
        if self.connection is None:
            return False
        try:
            self.connection.handle.executescript("SELECT 1")
        except paddock.Error:
            return False
        return True

    @contextmanager
    def _nodb_cursor(self) -> Iterator[Any]:
        """A cursor that reaches none of the site's data."""
        scratch = type(self)({**self.settings_dict, "NAME": ":memory:"}, alias=NO_DB_ALIAS)
        try:
            with scratch.cursor() as cursor:
                yield cursor
        finally:
            scratch.close()
