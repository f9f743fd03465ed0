"""An entry of settings.DATABASES, read as what to open and how. OPTIONS may be Paddock's, SQLite's or psycopg's."""

import os
import shlex
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from . import location
from .pool import Target

# These describe a server, or a driver's way to reach one.
_WITHOUT_MEANING = frozenset("""
    application_name assume_role autocommit channel_binding check_same_thread client_encoding connect_timeout context
    cursor_factory dbname detect_types factory fallback_application_name gssdelegation gssencmode gsslib host hostaddr
    keepalives keepalives_count keepalives_idle keepalives_interval krbsrvname load_balance_hosts passfile password
    pool port prepare_threshold require_auth requirepeer server_side_binding service target_session_attrs
    tcp_user_timeout uri user
""".split())

# By the numbers of psycopg's IsolationLevel.
_ISOLATION = {1: "read_committed", 2: "read_committed", 3: "snapshot", 4: "serializable"}
_BEGIN = {"DEFERRED": None, "IMMEDIATE": "BEGIN IMMEDIATE", "EXCLUSIVE": "BEGIN EXCLUSIVE"}


@dataclass(frozen=True)
class Configuration:
    target: Target
    settings: tuple[tuple[str, str], ...]  # set on each connection
    init_command: str
    begin: str | None  # starts an atomic block, where turning autocommit off is not enough


def _chosen(option: str, value: object, choices: dict[Any, Any]) -> Any:
    if value not in choices:
        raise ImproperlyConfigured(f"OPTIONS[{option!r}] must be one of {list(choices)}, not {value!r}.")
    return choices[value]


def _server_settings(command_line: str) -> tuple[tuple[str, str], ...]:
    """Reads libpq's `options`, such as "-c search_path=shop --statement-timeout=5s"."""
    found = []
    for word in shlex.split(command_line):
        if word == "-c":
            continue
        name, equals, value = word.removeprefix("--").removeprefix("-c").partition("=")
        if not equals:
            raise ImproperlyConfigured(f"OPTIONS['options'] holds {word!r}, which is not like -c name=value.")
        found.append((name.replace("-", "_"), value))
    return tuple(found)


def name_in(database: dict[str, Any]) -> str:
    name: str = os.fspath(database["NAME"] or database["OPTIONS"].get("service") or "")
    return name


def configuration_of(database: dict[str, Any], alias: str) -> Configuration:
    name = name_in(database)
    if not name:
        raise ImproperlyConfigured(f"settings.DATABASES[{alias!r}] needs a NAME: the directory of the database.")
    given = {key: value for key, value in database["OPTIONS"].items()
             if key not in _WITHOUT_MEANING and not key.startswith("ssl")}
    options: dict[str, Any] = {"dialect": "postgres", "cached_statements": 512}

    if location.is_in_memory(name):
        directory = location.temporary_directory(alias if name == ":memory:" else name)
        options["durability"] = "process"
    else:
        directory = location.directory_of(name)
    if name.startswith("file:") and "mode=ro" in name:
        options["read_only"] = True
    if "timeout" in given:
        options["lock_timeout"] = round(given.pop("timeout") * 1000)
    level = given.pop("isolation_level", None)
    if level is not None:
        options["isolation"] = _chosen("isolation_level", level, _ISOLATION)
    begin = _chosen("transaction_mode", (given.pop("transaction_mode", None) or "DEFERRED").upper(), _BEGIN)
    settings = _server_settings(given.pop("options", ""))
    init_command = given.pop("init_command", "")

    # What is left is Paddock's own, and the library refuses what it does not know.
    return Configuration(Target(directory, tuple({**options, **given}.items())), settings, init_command, begin)
