"""The classes of Django's PostgreSQL backend, for ours to extend, loaded without psycopg.

Deriving from them is what keeps the SQL and the schema the same as on PostgreSQL. Their modules get a few names from
psycopg through one adapter module. So each is loaded once more, privately, with that one import answered from here.
Nothing enters sys.modules, and a process can use the real backend beside this one.
"""

import builtins
import importlib.util
from types import ModuleType, SimpleNamespace
from typing import Any

from .statement import with_literals
from .values import Json, literal

_PACKAGE = "django.db.backends.postgresql"

_DRIVER = SimpleNamespace(
    is_psycopg3=False,
    errors=None,
    Inet=str,
    Jsonb=lambda value, dumps: Json(value, dumps),
    mogrify=lambda sql, params, connection: with_literals(sql, params),
    sql=SimpleNamespace(quote=lambda value, connection: literal(value)),
)


def _import(name: str, *arguments: Any, **keywords: Any) -> object:
    return _DRIVER if name == f"{_PACKAGE}.psycopg_any" else __import__(name, *arguments, **keywords)


def _load(name: str) -> ModuleType:
    spec = importlib.util.find_spec(f"{_PACKAGE}.{name}")
    if spec is None or spec.loader is None:
        raise ImportError(f"this version of Django has no {_PACKAGE}.{name}")
    module = importlib.util.module_from_spec(spec)
    vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
    spec.loader.exec_module(module)
    return module


Features: Any = _load("features").DatabaseFeatures
Operations: Any = _load("operations").DatabaseOperations
SchemaEditor: Any = _load("schema").DatabaseSchemaEditor
