"""To SQLAlchemy, Paddock is one more driver of PostgreSQL.

The dialect keeps the name "postgresql", since that is what `with_variant()`, `@compiles` and Alembic go by.
"""

import os
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from sqlalchemy import event, exc
from sqlalchemy.dialects.postgresql.base import PGDDLCompiler, PGDialect, PGExecutionContext
from sqlalchemy.engine import URL, Engine
from sqlalchemy.engine.cursor import FullyBufferedCursorFetchStrategy

import paddock

from .keeper import Keeper
from .types import ADAPTED_TYPES


class PaddockExecutionContext(PGExecutionContext):
    cursor_fetch_strategy: Any

    def create_server_side_cursor(self) -> paddock.Cursor:
        """Every cursor of Paddock's reads its rows as they are fetched."""
        return self.create_default_cursor()

    def post_exec(self) -> None:
        """Reads the whole result unless streaming was asked for, as PostgreSQL's drivers do.

        Programs rely on that: FOR UPDATE has locked all its rows by now, and the result outlives its connection.
        """
        if not self._is_server_side and not self.executemany and self.cursor.description:
            self.cursor_fetch_strategy = FullyBufferedCursorFetchStrategy(self.cursor)


class PaddockDDLCompiler(PGDDLCompiler):
    def visit_computed_column(self, computed: Any, **options: Any) -> str:
        """Stored is the only kind, so SQLAlchemy's warning that it chooses that kind would be noise."""
        if computed.persisted is not None:
            return super().visit_computed_column(computed, **options)
        expression = self.sql_compiler.process(computed.sqltext, include_table=False, literal_binds=True)
        return f"GENERATED ALWAYS AS ({expression}) STORED"


class PaddockDialect(PGDialect):
    driver = "paddock"
    ddl_compiler = PaddockDDLCompiler
    execution_ctx_cls = PaddockExecutionContext
    colspecs = PGDialect.colspecs | ADAPTED_TYPES

    supports_statement_cache = True
    supports_native_decimal = True
    supports_sane_multi_rowcount = True
    supports_server_side_cursors = True

    def __init__(self, paramstyle: str | None = None, **settings: Any) -> None:
        # With $1, a value in the select list and in GROUP BY is the same expression, and ? is free for JSON.
        super().__init__(paramstyle=paramstyle or "numeric_dollar", **settings)
        self._keeper = Keeper()

    @classmethod
    def import_dbapi(cls) -> ModuleType:
        return paddock

    @classmethod
    def get_async_dialect_cls(cls, url: URL) -> type["PaddockDialect"]:
        from .awaited import AwaitedDialect  # which derives from this one

        return AwaitedDialect

    @classmethod
    def engine_created(cls, engine: Engine) -> None:
        keeper = engine.dialect._keeper
        event.listen(engine, "engine_disposed", lambda _: keeper.release())
        event.listen(engine, "checkout", _refuse_inherited)

    # ---- Connections ----

    def create_connect_args(self, url: URL) -> tuple[list[str], dict[str, Any]]:
        if url.host or url.port or url.username or not url.database or url.database == ":memory:":
            raise exc.ArgumentError(f"{url} names no directory; write paddock:///relative/path or "
                                    "paddock:////absolute/path, and use a temporary directory for a test")
        options: dict[str, Any] = {"dialect": "postgres", **url.query}
        if "cached_statements" in options:
            options["cached_statements"] = int(options["cached_statements"])
        return [os.path.abspath(url.database)], options

    def _keep_loaded(self, path: str, options: dict[str, Any]) -> None:
        if "autocommit" in options or options["dialect"] != "postgres":
            raise exc.ArgumentError('the dialect is always postgres; for autocommit, set isolation_level="AUTOCOMMIT"')
        self._keeper.hold(path, options)

    def _adapt(self, connection: paddock.Connection) -> None:
        connection.decode_json = self._json_deserializer is None

    def connect(self, path: str, **options: Any) -> paddock.Connection:
        self._keep_loaded(path, options)
        connection = paddock.connect(path, **options)
        self._adapt(connection)
        return connection

    def is_disconnect(self, error: Exception, connection: object, cursor: object) -> bool:
        return isinstance(error, paddock.InterfaceError)

    def do_ping(self, connection: paddock.Connection) -> bool:
        connection.execute("SELECT 1").close()
        connection.rollback()
        return True

    # ---- Statements ----

    def do_execute(self, cursor: paddock.Cursor, statement: str, parameters: Sequence[object],
                   context: object = None) -> None:
        if parameters or ";" not in statement:
            cursor.execute(statement, parameters)
        else:
            self.do_execute_no_params(cursor, statement)

    def do_execute_no_params(self, cursor: paddock.Cursor, statement: str, context: object = None) -> None:
        """Migrations often put several statements in one text. The result is that of the last."""
        for single in cursor.connection._split(statement):
            cursor.execute(single)

    def _load_domains(self, connection: object, schema: str | None = None, **options: Any) -> list[Any]:
        """There are none, and the query for them would read every constraint."""
        return []

    # ---- Transactions ----

    def get_isolation_level_values(self, connection: paddock.Connection) -> tuple[str, ...]:
        return ("AUTOCOMMIT", *super().get_isolation_level_values(connection))

    def get_isolation_level(self, connection: paddock.Connection) -> str:
        return _read_setting(connection, "transaction_isolation").upper()

    def set_isolation_level(self, connection: paddock.Connection, level: str) -> None:
        connection.autocommit = level == "AUTOCOMMIT"
        if not connection.autocommit:
            _change_setting(connection, "default_transaction_isolation", level.lower())

    def detect_autocommit_setting(self, connection: paddock.Connection) -> bool:
        return connection.autocommit

    def get_readonly(self, connection: paddock.Connection) -> bool:
        return _read_setting(connection, "default_transaction_read_only") == "on"

    def set_readonly(self, connection: paddock.Connection, is_on: bool) -> None:
        _change_setting(connection, "default_transaction_read_only", "on" if is_on else "off")

    def get_deferrable(self, connection: paddock.Connection) -> bool:
        return _read_setting(connection, "default_transaction_deferrable") == "on"

    def set_deferrable(self, connection: paddock.Connection, is_on: bool) -> None:
        _change_setting(connection, "default_transaction_deferrable", "on" if is_on else "off")


def _refuse_inherited(connection: paddock.Connection, record: Any, proxy: object) -> None:
    """Makes the pool of a forked worker open its own connection in place of its parent's."""
    pid = os.getpid()
    if record.info.setdefault("paddock_pid", pid) != pid:
        raise exc.DisconnectionError("the connection was opened before a fork")


def _read_setting(connection: paddock.Connection, name: str) -> str:
    """Leaves no transaction open that was not."""
    was_in_transaction = connection.in_transaction
    [(setting,)] = connection.execute(f"SHOW {name}").fetchall()
    if not was_in_transaction:
        connection.rollback()
    return setting


def _change_setting(connection: paddock.Connection, name: str, setting: str) -> None:
    """SQLAlchemy asks for this only between transactions."""
    connection.execute("SELECT set_config($1, $2, false)", (name, setting)).close()
    connection.commit()
